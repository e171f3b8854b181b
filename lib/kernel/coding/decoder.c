// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/decoder.h"

#include "coding/air_format.h"
#include "coding/interleaver.h"
#include "mapping/planes.h"

struct fc_decoder {
    fc_code* code;
    const fc_interleaver* interleaver;
    const uint8_t* scrambler;
    size_t info_bits;
    fc_planes shape;
    float* planes;
    float* slots;
};

fc_decoder* fc_decoder_create(fc_pool* pool,
                              const fbmcclip_link* link,
                              const fc_demapper* layout,
                              fc_decoding decoding)
{
    fc_code* code = link->code->create(pool, link->coded_bits, decoding);
    if (!code)
        return NULL;
    const size_t stride = layout ? layout->stride : fc_round_up(link->frame_points, FC_MAX_WIDTH);
    const fc_decoder decoder = {
        .code = code,
        .interleaver = fc_interleaver_create(pool, link, code, stride),
        .scrambler = fc_scrambler_create(pool, link),
        .info_bits = link->info_bits,
        .shape = { link->constellation.bits, stride, link->frame_points },
        .planes = FC_NEW(pool, float, link->constellation.bits* stride),
        .slots = FC_NEW(pool, float, code->slots + FC_CODE_SLACK),
    };
    const bool complete =
        decoder.interleaver && decoder.scrambler && decoder.planes && decoder.slots;
    return complete ? FC_KEEP(pool, decoder) : NULL;
}

float* fc_decoder_odds(fc_decoder* decoder) { return decoder->planes; }

static size_t soft_bits(const fc_decoder* decoder)
{
    return decoder->shape.count * decoder->shape.stride;
}

/// Without redundancy, the posteriors are the channel's odds, and there is nothing extrinsic.
static void pass_through(fc_decoder* decoder, const fc_feedback* soft, uint8_t* restrict bits)
{
    if (bits) {
        fc_simd(fc_join_planes)(decoder->shape, decoder->planes, decoder->slots);
        for (size_t i = 0; i < decoder->info_bits; i++)
            bits[i] = decoder->slots[i] > 1;
    }
    for (size_t i = 0; soft && *soft == FC_EXTRINSIC && i < soft_bits(decoder); i++)
        decoder->planes[i] = 1;
}

void fc_decoder_run(fc_decoder* decoder, const fc_feedback* soft, uint8_t* bits)
{
    if (decoder->code->decode) {
        fc_simd(fc_deinterleave)(decoder->interleaver, decoder->planes, decoder->slots);
        decoder->code->decode(decoder->code, decoder->slots, soft, bits);
        if (soft)
            fc_simd(fc_interleave)(decoder->interleaver, decoder->slots, decoder->planes);
    } else {
        pass_through(decoder, soft, bits);
    }
    if (bits)
        fc_scramble(decoder->scrambler, bits, bits, decoder->info_bits);
}

void fc_decoder_execute(
    fc_decoder* decoder, const float* llrs, fc_feedback kind, float* fed_back, uint8_t* bits)
{
    fc_simd(fc_split_into_planes)(decoder->shape, llrs, decoder->planes);
    fc_simd(fc_odds_from_llrs)(decoder->planes, decoder->planes, soft_bits(decoder));
    fc_decoder_run(decoder, fed_back ? &kind : NULL, bits);
    if (fed_back) {
        fc_simd(fc_llrs_from_odds)(decoder->planes, decoder->planes, soft_bits(decoder));
        fc_simd(fc_join_planes)(decoder->shape, decoder->planes, fed_back);
    }
}
