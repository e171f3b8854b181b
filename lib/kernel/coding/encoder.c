// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/encoder.h"

#include "coding/air_format.h"
#include "coding/interleaver.h"
#include "mapping/planes.h"

struct fc_encoder {
    const fbmcclip_link* link;
    fc_code* code;
    const uint8_t* scrambler;
    const fc_interleaver* interleaver;
    uint8_t* scrambled;
    uint8_t* slots;
    uint8_t* planes;
};

fc_encoder* fc_encoder_create(fc_pool* pool, const fbmcclip_link* link)
{
    fc_code* code = link->code->create(pool, link->coded_bits, (fc_decoding){ 0 });
    if (!code)
        return NULL;
    const fc_encoder encoder = {
        .link = link,
        .code = code,
        .scrambler = fc_scrambler_create(pool, link),
        .interleaver = fc_interleaver_create(pool, link, code, link->frame_points),
        .scrambled = FC_NEW(pool, uint8_t, link->info_bits),
        .slots = FC_NEW(pool, uint8_t, code->slots + FC_CODE_SLACK),
        .planes = FC_NEW(pool, uint8_t, link->coded_bits),
    };
    const bool complete = encoder.scrambler && encoder.interleaver && encoder.scrambled &&
                          encoder.slots && encoder.planes;
    return complete ? FC_KEEP(pool, encoder) : NULL;
}

void fc_encoder_execute(fc_encoder* encoder, const uint8_t* bits, uint8_t* sent)
{
    const fbmcclip_link* link = encoder->link;
    fc_scramble(encoder->scrambler, bits, encoder->scrambled, link->info_bits);
    if (!link->code->has_redundancy) {
        encoder->code->encode(encoder->code, encoder->scrambled, sent);
        return;
    }
    const fc_planes shape = { link->constellation.bits, link->frame_points, link->frame_points };
    encoder->code->encode(encoder->code, encoder->scrambled, encoder->slots);
    fc_interleave_bits(encoder->interleaver, encoder->slots, encoder->planes);
    fc_simd(fc_join_bit_planes)(shape, encoder->planes, sent);
}
