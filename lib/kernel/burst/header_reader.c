// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/header_reader.h"

/// Stands in for the clipping's distortion, whose level only the header can tell.
static const float DISTORTION = 0.05F;

/// An oscillator's phase may have walked anywhere since the preamble. Version 2 tries so many.
enum { PHASES = 11 };

struct fc_header_reader {
    const fc_burst_format* format;
    fc_tracker* tracker;
    fc_front_end* front_end;
    fc_feeder* feeder;
    fc_frame* frame;
    fc_header_code* code;
};

fc_header_reader* fc_header_reader_create(fc_pool* pool,
                                          const fc_burst_format* format,
                                          const fc_repair_config* config,
                                          const fc_reception* reception)
{
    if (!config->model)
        return NULL;
    fc_equalizer* equalizer =
        fc_equalizer_create(pool, config->equalizer, &config->model->config.waveform);
    fc_front_end* front_end =
        fc_front_end_create(pool, config->model, format->header, equalizer, 1);
    const fc_header_reader self = { format,
                                    reception->tracker,
                                    front_end,
                                    fc_feeder_create(pool, reception, format->header, front_end),
                                    fc_frames_create(pool, format->header, 0, 1),
                                    fc_header_code_create(pool, format->header.points) };
    return FC_KEEP(pool, self);
}

static const fc_complex* attempt(fc_header_reader* reader, fc_header* header)
{
    const fc_burst_format* format = reader->format;
    const int64_t time = 2 * (int64_t)format->preamble.chirp;
    fc_frame* frame = reader->frame;
    fc_front_end_reset(reader->front_end);
    if (!fc_feeder_start(
            reader->feeder, time, fc_first_burst_symbol((fc_header){ 0 }), frame->symbols))
        return NULL;
    fc_front_end_take_frame(reader->front_end, frame);

    float* precisions = frame->variances;
    fc_simd(fc_frame_precisions)(frame, (fc_received_powers){ 1, 1, DISTORTION }, precisions);
    for (size_t i = 0; i < frame->count; i++)
        frame->observed[i] *= precisions[i];
    if (!fc_header_decode(reader->code, frame->observed, header))
        return NULL;
    fc_header_encode(reader->code, *header, frame->guess);
    return frame->guess;
}

const fc_complex* fc_read_header(fc_header_reader* reader, fc_header* header)
{
    const fc_complex* points = attempt(reader, header);
    for (int i = 1; !points && reader->format->version > 1 && i < PHASES; i++) {
        const int steps = i % 2 ? (i + 1) / 2 : -i / 2;
        reader->tracker->alignment.wander = (fc_wander){ .count = 1,
                                                         .period = reader->format->header.period,
                                                         .phases = { steps * 2 * FC_PI / PHASES } };
        points = attempt(reader, header);
    }
    return points;
}
