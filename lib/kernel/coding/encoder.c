// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/encoder.h"

#include "coding/interleaver.h"
#include "coding/scrambler.h"
#include "dsp/planes.h"

struct fc_encoder {
    fc_code_config config;
    fc_code* code;
    const uint8_t* scrambler;
    const fc_interleaver* interleaver;
    uint8_t* scrambled;
    uint8_t* slots;
    uint8_t* planes;
};

fc_encoder* fc_encoder_create(fc_pool* pool, const fc_code_config* config)
{
    fc_code* code = config->type->create(pool, config, (fc_decoding){ 0 });
    if (!code)
        return NULL;
    const size_t stride = fc_plane_stride(fc_code_points(config));
    const fc_encoder encoder = {
        .config = *config,
        .code = code,
        .scrambler = fc_scrambler_create(pool, config->info_bits),
        .interleaver = fc_interleaver_create(pool, config, code, stride),
        .scrambled = FC_NEW(pool, uint8_t, config->info_bits),
        .slots = FC_NEW(pool, uint8_t, code->slots + FC_CODE_SLACK),
        .planes = FC_NEW(pool, uint8_t, config->label_bits * stride),
    };
    return FC_KEEP(pool, encoder);
}

void fc_encoder_execute(fc_encoder* encoder, const uint8_t* bits, uint8_t* sent)
{
    const fc_code_config* config = &encoder->config;
    fc_scramble(encoder->scrambler, bits, encoder->scrambled, config->info_bits);
    if (!config->type->has_redundancy) {
        encoder->code->encode(encoder->code, encoder->scrambled, sent);
        return;
    }
    const size_t points = fc_code_points(config);
    const fc_planes shape = { config->label_bits, fc_plane_stride(points), points };
    encoder->code->encode(
        encoder->code, encoder->scrambled, encoder->interleaver ? encoder->slots : encoder->planes);
    if (encoder->interleaver)
        fc_interleave_bits(encoder->interleaver, encoder->slots, encoder->planes);
    fc_simd(fc_join_bit_planes)(shape, encoder->planes, sent);
}
