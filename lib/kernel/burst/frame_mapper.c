// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/frame_mapper.h"

#include "coding/encoder.h"

#include <string.h>

struct fc_frame_mapper {
    const fc_constellation* constellation;
    const fc_pilots* pilots;
    size_t carriers;
    fc_code_config* codes;
    fc_encoder** encoders;
    uint8_t* coded;
    fc_complex* data;
};

fc_frame_mapper* fc_frame_mapper_create(fc_pool* pool,
                                        const fc_burst_format* format,
                                        size_t mode,
                                        const fc_constellation* constellation,
                                        const fc_pilots* pilots)
{
    const fc_frame_shape longest = format->frame;
    const fc_frame_mapper self = {
        .constellation = constellation,
        .pilots = pilots,
        .carriers = longest.carriers,
        .codes = FC_NEW(pool, fc_code_config, longest.symbols),
        .encoders = FC_NEW(pool, fc_encoder*, longest.symbols),
        .coded = FC_NEW(pool, uint8_t, longest.points * constellation->bits),
        .data = FC_NEW(pool, fc_complex, longest.points),
    };
    if (fc_pool_failed(pool))
        return NULL;
    for (size_t i = fc_fewest_frame_symbols(format) - 1; i < longest.symbols; i++) {
        self.codes[i] = fc_frame_code(format, mode, i + 1);
        self.encoders[i] = fc_encoder_create(pool, &self.codes[i]);
    }
    return FC_KEEP(pool, self);
}

const fc_code_config* fc_frame_codes(const fc_frame_mapper* mapper) { return mapper->codes; }

void fc_map_frame(fc_frame_mapper* mapper, fc_burst_frame frame, uint8_t* bits, fc_complex* points)
{
    const size_t count = mapper->codes[frame.symbols - 1].info_bits;
    const fc_cells cells = { mapper->pilots, mapper->carriers, frame.symbols, frame.first_symbol };
    memset(bits + count - count % 8, 0, count % 8);
    fc_encoder_execute(mapper->encoders[frame.symbols - 1], bits, mapper->coded);
    fc_map(mapper->constellation, mapper->coded, mapper->data, fc_data_cells(cells));
    fc_scatter_data(cells, mapper->data, points, sizeof *points);
    fc_place_pilots(cells, points);
}
