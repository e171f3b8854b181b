// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/decoder.h"

#include "coding/air_format.h"
#include "simd/arrays.h"

#include <stdlib.h>

struct fc_decoder {
    fc_code* code;
    fc_feedback feedback;
    const uint8_t* scrambler;
    size_t info_bits;
    size_t outer_count; ///< Floats in the caller's layout.
    float* llrs;        ///< In the code's layout.
    uint32_t* inward;   ///< For each place in the code's layout, its place in the caller's.
    uint32_t* outward;
};

/// Folds the interleaver and both layouts into one table for each direction.
static bool join_layouts(fc_decoder* decoder, const fbmcclip_link* link, const fc_demapper* layout)
{
    uint32_t* interleaver = calloc(link->coded_bits, sizeof *interleaver);
    if (!interleaver)
        return false;
    fc_interleaver_fill(link, interleaver);
    for (size_t bit = 0; bit < link->coded_bits; bit++) {
        const size_t outer = layout ? fc_demapper_place(layout, bit) : bit;
        const size_t inner = decoder->code->place(decoder->code, interleaver[bit]);
        decoder->inward[inner] = (uint32_t)outer;
        decoder->outward[outer] = (uint32_t)inner;
    }
    free(interleaver);
    return true;
}

fc_decoder* fc_decoder_create(fc_pool* pool,
                              const fbmcclip_link* link,
                              const fc_demapper* layout,
                              fc_feedback feedback)
{
    fc_code* code = link->code->create_decoder(pool, link->coded_bits);
    if (!code)
        return NULL;
    const size_t outer_count = layout ? layout->llr_count : link->coded_bits;
    fc_decoder decoder = {
        .code = code,
        .feedback = feedback,
        .scrambler = fc_scrambler_create(pool, link),
        .info_bits = link->info_bits,
        .outer_count = outer_count,
        .llrs = FC_NEW(pool, float, code->llr_count),
        .inward = FC_NEW(pool, uint32_t, code->llr_count),
        .outward = FC_NEW(pool, uint32_t, outer_count),
    };
    const bool complete = decoder.scrambler && decoder.llrs && decoder.inward && decoder.outward;
    return complete && join_layouts(&decoder, link, layout) ? FC_KEEP(pool, decoder) : NULL;
}

void fc_decoder_execute(fc_decoder* decoder, const float* llrs, float* fed_back, uint8_t* bits)
{
    fc_code* code = decoder->code;
    FC_LOOP(fc_gather)(llrs, decoder->inward, decoder->llrs, code->llr_count);
    code->decode(code, decoder->llrs, fed_back ? &decoder->feedback : NULL, bits);
    if (fed_back)
        FC_LOOP(fc_gather)(decoder->llrs, decoder->outward, fed_back, decoder->outer_count);
    if (bits)
        fc_scramble(decoder->scrambler, bits, bits, decoder->info_bits);
}
