// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/encoder.h"

#include "coding/air_format.h"
#include "coding/code.h"

struct fc_encoder {
    const fbmcclip_link* link;
    const uint8_t* scrambler;
    uint32_t* interleaver;
    uint8_t* scrambled;
    uint8_t* codeword;
};

fc_encoder* fc_encoder_create(fc_pool* pool, const fbmcclip_link* link)
{
    const fc_encoder encoder = {
        .link = link,
        .scrambler = fc_scrambler_create(pool, link),
        .interleaver = FC_NEW(pool, uint32_t, link->coded_bits),
        .scrambled = FC_NEW(pool, uint8_t, link->info_bits),
        .codeword = FC_NEW(pool, uint8_t, link->coded_bits),
    };
    if (!encoder.scrambler || !encoder.interleaver || !encoder.scrambled || !encoder.codeword)
        return NULL;
    fc_interleaver_fill(link, encoder.interleaver);
    return FC_KEEP(pool, encoder);
}

void fc_encoder_execute(fc_encoder* encoder, const uint8_t* bits, uint8_t* restrict sent)
{
    const size_t coded_bits = encoder->link->coded_bits;
    fc_scramble(encoder->scrambler, bits, encoder->scrambled, encoder->link->info_bits);
    encoder->link->code->encode(encoder->scrambled, encoder->codeword, coded_bits);
    for (size_t i = 0; i < coded_bits; i++)
        sent[i] = encoder->codeword[encoder->interleaver[i]];
}
