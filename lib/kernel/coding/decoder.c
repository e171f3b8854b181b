// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/decoder.h"

#include "coding/interleaver.h"
#include "coding/scrambler.h"
#include "dsp/odds.h"
#include "dsp/planes.h"

struct fc_decoder {
    fc_code* code;
    const fc_interleaver* interleaver; ///< NULL if the code has its own.
    const uint8_t* scrambler;
    size_t info_bits;
    fc_planes shape;
    float* planes;
    float* slots;
    bool code_has_checks;
    fc_outer_check check;
};

fc_decoder* fc_decoder_create(fc_pool* pool, const fc_code_config* config, fc_decoding decoding)
{
    fc_code* code = config->type->create(pool, config, decoding);
    if (!code)
        return NULL;
    const size_t stride = fc_plane_stride(fc_code_points(config));
    const fc_decoder decoder = {
        .code = code,
        .interleaver = fc_interleaver_create(pool, config, code, stride),
        .scrambler = fc_scrambler_create(pool, config->info_bits),
        .info_bits = config->info_bits,
        .shape = { config->label_bits, stride, fc_code_points(config) },
        .planes = FC_NEW(pool, float, config->label_bits* stride),
        .slots = FC_NEW(pool, float, code->slots + FC_CODE_SLACK),
        .code_has_checks = config->type->has_checks,
    };
    return FC_KEEP(pool, decoder);
}

void fc_decoder_set_check(fc_decoder* decoder, fc_outer_check check) { decoder->check = check; }

bool fc_decoder_has_checks(const fc_decoder* decoder)
{
    return decoder->code_has_checks || decoder->check.holds;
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

bool fc_decoder_run(fc_decoder* decoder, fc_request request)
{
    bool is_done = false;
    if (!decoder->interleaver) {
        is_done = decoder->code->decode(decoder->code, decoder->planes, request);
    } else if (decoder->code->decode) {
        fc_simd(fc_deinterleave)(decoder->interleaver, decoder->planes, decoder->slots);
        is_done = decoder->code->decode(decoder->code, decoder->slots, request);
        if (request.soft)
            fc_simd(fc_interleave)(decoder->interleaver, decoder->slots, decoder->planes);
    } else {
        pass_through(decoder, request.soft, request.bits);
    }
    if (!request.bits)
        return false;
    fc_scramble(decoder->scrambler, request.bits, request.bits, decoder->info_bits);
    return decoder->check.holds ? decoder->check.holds(decoder->check.context, request.bits)
                                : is_done;
}

void fc_decoder_execute(
    fc_decoder* decoder, const float* llrs, fc_feedback kind, float* fed_back, uint8_t* bits)
{
    fc_simd(fc_split_into_planes)(decoder->shape, llrs, decoder->planes);
    fc_simd(fc_odds_from_llrs)(decoder->planes, decoder->planes, soft_bits(decoder));
    fc_decoder_run(decoder, (fc_request){ fed_back ? &kind : NULL, bits });
    if (fed_back) {
        fc_simd(fc_llrs_from_odds)(decoder->planes, decoder->planes, soft_bits(decoder));
        fc_simd(fc_join_planes)(decoder->shape, decoder->planes, fed_back);
    }
}
