// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/header_reader.h"

/// Stands in for the clipping's distortion, whose level only the header can tell.
static const float DISTORTION = 0.05F;

struct fc_header_reader {
    const fc_burst_format* format;
    const fbmcclip_link* link; ///< With the header's symbols as its frame.
    fc_front_end* front_end;
    fc_feeder* feeder;
    fc_frame* frame;
    fc_header_code* code;
};

fc_header_reader* fc_header_reader_create(fc_pool* pool,
                                          const fc_burst_format* format,
                                          const fbmcclip_receiver_config* config,
                                          size_t most_taps)
{
    fbmcclip_link_config own = format->link->config;
    own.frame_symbols = (int64_t)format->header_symbols;
    own.code = "none";
    const fbmcclip_link* link = fc_link_create_in(pool, &own);
    if (!link)
        return NULL;
    fc_front_end* front_end = fc_front_end_create(pool, link, config, 0);
    const fc_header_reader self = { format,
                                    link,
                                    front_end,
                                    fc_feeder_create(pool, link, front_end, most_taps),
                                    fc_frames_create(pool, link, 1, 1),
                                    fc_header_code_create(pool, format) };
    return self.feeder && self.frame && self.code ? FC_KEEP(pool, self) : NULL;
}

const fc_complex*
fc_header_read(fc_header_reader* reader, const fc_reception* reception, fc_header* header)
{
    const size_t count = reader->link->frame_points;
    fc_frame* frame = reader->frame;
    fc_front_end_reset(reader->front_end);
    if (!fc_feeder_start(reader->feeder,
                         reception,
                         2 * (int64_t)reader->format->chirp,
                         reader->link->frame_symbols))
        return NULL;
    fc_front_end_take_frame(reader->front_end, frame);

    float* precisions = frame->uncertainty;
    fc_simd(fc_frame_precisions)(frame, (fc_powers_seen){ 1, 1, DISTORTION }, precisions, count);
    for (size_t i = 0; i < count; i++)
        frame->observed[i] *= precisions[i];
    if (!fc_header_decode(reader->code, frame->observed, header))
        return NULL;
    fc_header_encode(reader->code, *header, frame->guess);
    return frame->guess;
}
