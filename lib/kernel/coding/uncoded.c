// SPDX-License-Identifier: GPL-3.0-or-later
// The code `none`.
#include "coding/code.h"

#include <string.h>

static size_t info_bits(const fc_code_config* config) { return config->coded_bits; }

static void encode(fc_code* code, const uint8_t* bits, uint8_t* slots)
{
    memcpy(slots, bits, code->slots);
}

static size_t slot_of(const fc_code* code, size_t bit)
{
    (void)code;
    return bit;
}

static fc_code* create(fc_pool* pool, const fc_code_config* config, fc_decoding decoding)
{
    (void)decoding;
    const fc_code code = { config->coded_bits, slot_of, encode, NULL };
    return FC_KEEP(pool, code);
}

const fc_code_type fc_uncoded = { "none", false, info_bits, create, .rate = 1 };
