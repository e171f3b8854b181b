// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/encoder.h"

#include "coding/air_format.h"
#include "coding/code.h"

struct fc_encoder {
    const fbmcclip_link* link;
    fc_code* code;
    const uint8_t* scrambler;
    uint32_t* sources; ///< The slot of each bit on the air.
    uint8_t* scrambled;
    uint8_t* slots;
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
        .sources = FC_NEW(pool, uint32_t, link->coded_bits),
        .scrambled = FC_NEW(pool, uint8_t, link->info_bits),
        .slots = FC_NEW(pool, uint8_t, code->slots + FC_CODE_SLACK),
    };
    if (!encoder.scrambler || !encoder.sources || !encoder.scrambled || !encoder.slots)
        return NULL;
    fc_interleaver_fill(link, encoder.sources);
    for (size_t i = 0; i < link->coded_bits; i++)
        encoder.sources[i] = (uint32_t)code->slot_of(code, encoder.sources[i]);
    return FC_KEEP(pool, encoder);
}

void fc_encoder_execute(fc_encoder* encoder, const uint8_t* bits, uint8_t* restrict sent)
{
    const size_t coded_bits = encoder->link->coded_bits;
    fc_scramble(encoder->scrambler, bits, encoder->scrambled, encoder->link->info_bits);
    encoder->code->encode(encoder->code, encoder->scrambled, encoder->slots);
    for (size_t i = 0; i < coded_bits; i++)
        sent[i] = encoder->slots[encoder->sources[i]];
}
