// SPDX-License-Identifier: GPL-3.0-or-later
// The recursive systematic code (1, 5/7): feedback 1 + D + D^2, forward 1 + D^2. Output alternates
// systematic and parity bits, and two tail steps end in state 0. An odd last bit of a frame is 0.
#include "coding/rsc.h"

enum { TAIL_STEPS = 2 };

typedef struct {
    fc_code base;
    fc_rsc_trellis* trellis;
    size_t info_bits;
} decoder;

static size_t info_bits(size_t coded_bits)
{
    return coded_bits / 2 > TAIL_STEPS ? coded_bits / 2 - TAIL_STEPS : 0;
}

static void encode(const uint8_t* bits, uint8_t* coded, size_t coded_bits)
{
    const size_t count = info_bits(coded_bits);
    unsigned newer = 0, older = 0;
    for (size_t step = 0; step < count + TAIL_STEPS; step++) {
        const unsigned systematic = step < count ? bits[step] : newer ^ older;
        const unsigned fed_back = systematic ^ older ^ newer;
        coded[2 * step] = (uint8_t)systematic;
        coded[2 * step + 1] = (uint8_t)(fed_back ^ older);
        older = newer;
        newer = fed_back;
    }
    if (coded_bits % 2 != 0)
        coded[coded_bits - 1] = 0;
}

static size_t slot_of(const fc_code* code, size_t bit)
{
    const size_t rows = ((const decoder*)code)->trellis->rows, step = bit / 2;
    return (step % rows * 2 + bit % 2) * FC_RSC_WINDOWS + step / rows;
}

static void
decode(fc_code* code, float* odds, const uint32_t* places, const fc_feedback* soft, uint8_t* bits)
{
    const decoder* self = (const decoder*)code;
    // The steps that fill the last windows are certain zeros, which stay in state 0.
    for (size_t bit = 2 * (self->info_bits + TAIL_STEPS); bit < code->slots; bit++)
        odds[places[slot_of(code, bit)]] = 0;

    if (soft && *soft == FC_SURVIVOR)
        fc_simd(fc_rsc_viterbi)(self->trellis, odds, places);
    else
        fc_simd(fc_rsc_bcjr)(self->trellis, odds, places, soft, bits != NULL);

    const size_t rows = self->trellis->rows;
    for (size_t window = 0; bits && window * rows < self->info_bits; window++) {
        const size_t count = fc_min(rows, self->info_bits - window * rows);
        const uint8_t* decisions = self->trellis->decisions + window;
        for (size_t row = 0; row < count; row++)
            bits[window * rows + row] = decisions[row * FC_RSC_WINDOWS];
    }
}

static fc_code* create_decoder(fc_pool* pool, size_t coded_bits, fc_decoding decoding)
{
    (void)decoding;
    const size_t rows = fc_divide_up(coded_bits, (size_t)2 * FC_RSC_WINDOWS);
    const size_t steps = rows * FC_RSC_WINDOWS;
    fc_rsc_trellis* trellis = FC_NEW(pool, fc_rsc_trellis, 1);
    uint8_t* decisions = FC_NEW(pool, uint8_t, steps);
    if (!trellis || !decisions)
        return NULL;
    trellis->rows = rows;
    trellis->decisions = decisions;
    const decoder self = { { 2 * steps, slot_of, decode }, trellis, info_bits(coded_bits) };
    return FC_KEEP(pool, self);
}

const fc_code_type fc_rsc = { "rsc", true, info_bits, encode, create_decoder };
