// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/decoder.h"

#include "coding/air_format.h"

#include <stdlib.h>

struct fc_decoder {
    fc_code* code;
    const uint8_t* scrambler;
    size_t info_bits;
    size_t llr_count; ///< In the caller's layout.
    float* odds;      ///< Those, and then the code's padding.
    uint32_t* places;
};

/// Folds the interleaver and the caller's layout into the code's table.
static bool fill_places(fc_decoder* decoder, const fbmcclip_link* link, const fc_demapper* layout)
{
    const fc_code* code = decoder->code;
    uint32_t* interleaver = calloc(link->coded_bits, sizeof *interleaver);
    if (!interleaver)
        return false;
    fc_interleaver_fill(link, interleaver);
    for (size_t bit = 0; bit < link->coded_bits; bit++)
        decoder->places[code->slot_of(code, interleaver[bit])] =
            (uint32_t)(layout ? fc_demapper_place(layout, bit) : bit);
    for (size_t bit = link->coded_bits; bit < code->slots; bit++)
        decoder->places[code->slot_of(code, bit)] =
            (uint32_t)(decoder->llr_count + bit - link->coded_bits);
    free(interleaver);
    return true;
}

fc_decoder* fc_decoder_create(fc_pool* pool,
                              const fbmcclip_link* link,
                              const fc_demapper* layout,
                              fc_decoding decoding)
{
    fc_code* code = link->code->create(pool, link->coded_bits, decoding);
    if (!code)
        return NULL;
    const size_t llr_count = layout ? layout->llr_count : link->coded_bits;
    fc_decoder decoder = {
        .code = code,
        .scrambler = fc_scrambler_create(pool, link),
        .info_bits = link->info_bits,
        .llr_count = llr_count,
        .odds = FC_NEW(pool, float, llr_count + code->slots - link->coded_bits),
        .places = FC_NEW(pool, uint32_t, code->slots),
    };
    const bool complete = decoder.scrambler && decoder.odds && decoder.places;
    return complete && fill_places(&decoder, link, layout) ? FC_KEEP(pool, decoder) : NULL;
}

float* fc_decoder_odds(fc_decoder* decoder) { return decoder->odds; }

void fc_decoder_run(fc_decoder* decoder, const fc_feedback* soft, uint8_t* bits)
{
    decoder->code->decode(decoder->code, decoder->odds, decoder->places, soft, bits);
    if (bits)
        fc_scramble(decoder->scrambler, bits, bits, decoder->info_bits);
}

void fc_decoder_execute(
    fc_decoder* decoder, const float* llrs, fc_feedback kind, float* fed_back, uint8_t* bits)
{
    fc_simd(fc_odds_from_llrs)(llrs, decoder->odds, decoder->llr_count);
    fc_decoder_run(decoder, fed_back ? &kind : NULL, bits);
    if (fed_back)
        fc_simd(fc_llrs_from_odds)(decoder->odds, fed_back, decoder->llr_count);
}
