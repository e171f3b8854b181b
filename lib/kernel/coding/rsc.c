// SPDX-License-Identifier: GPL-3.0-or-later
// The recursive systematic code (1, 5/7) of Kollár and Horváth (2012): feedback 1 + D + D^2,
// forward 1 + D^2. Output alternates systematic and parity bits, and two tail steps end in state 0.
// An odd last bit of a frame is 0.
#include "coding/rsc.h"

#include "coding/windows.h"

#include <string.h>

enum { TAIL_STEPS = 2 };

static const fc_taps TAPS = { 2, 03, 01 };

typedef struct {
    fc_code base;
    fc_rsc_trellis* trellis;
    size_t info_bits;
    uint8_t* in_order; ///< The input of each step.
} rsc;

static size_t info_bits(const fc_code_config* config)
{
    return fc_max(config->coded_bits / 2, TAIL_STEPS) - TAIL_STEPS;
}

static size_t slot_of(const fc_code* code, size_t bit)
{
    const size_t rows = ((const rsc*)code)->trellis->rows, step = bit / 2;
    return (step % rows * 2 + bit % 2) * FC_RSC_WINDOWS + step / rows;
}

static void encode(fc_code* code, const uint8_t* bits, uint8_t* slots)
{
    const rsc* self = (const rsc*)code;
    const fc_windows shape = { FC_RSC_WINDOWS, self->trellis->rows, (size_t)2 * FC_RSC_WINDOWS };
    memcpy(self->in_order, bits, self->info_bits);
    memset(self->in_order + self->info_bits, 0, code->slots / 2 - self->info_bits);
    fc_cut_into_windows(shape, self->in_order, slots);
    fc_encode_windows(TAPS, shape, slots, slots + FC_RSC_WINDOWS);

    // The tail's steps had the input 0, so their parity bits show the state before them.
    const size_t tail = 2 * self->info_bits;
    const uint8_t newer = slots[slot_of(code, tail + 1)];
    const uint8_t older = newer ^ slots[slot_of(code, tail + 3)];
    const uint8_t ending[] = { newer ^ older, older, newer, newer };
    for (size_t bit = 0; bit < FC_COUNT(ending); bit++)
        slots[slot_of(code, tail + bit)] = ending[bit];
}

static bool decode(fc_code* code, float* odds, fc_request request)
{
    const rsc* self = (const rsc*)code;
    // The steps that fill the last windows are certain zeros, which stay in state 0.
    for (size_t bit = 2 * (self->info_bits + TAIL_STEPS); bit < code->slots; bit++)
        odds[slot_of(code, bit)] = 0;

    if (request.soft && *request.soft == FC_SURVIVOR)
        fc_simd(fc_rsc_viterbi)(self->trellis, odds);
    else
        fc_simd(fc_rsc_bcjr)(self->trellis, odds, request.soft, request.bits != NULL);

    if (request.bits) {
        const fc_windows shape = { FC_RSC_WINDOWS, self->trellis->rows, FC_RSC_WINDOWS };
        fc_join_windows(shape, self->trellis->decisions, self->in_order);
        memcpy(request.bits, self->in_order, self->info_bits);
    }
    return false;
}

static fc_code* create(fc_pool* pool, const fc_code_config* config, fc_decoding decoding)
{
    (void)decoding;
    const size_t rows = fc_divide_up(config->coded_bits, (size_t)2 * FC_RSC_WINDOWS);
    const size_t steps = rows * FC_RSC_WINDOWS;
    fc_rsc_trellis* trellis = FC_NEW(pool, fc_rsc_trellis, 1);
    uint8_t* decisions = FC_NEW(pool, uint8_t, steps);
    uint8_t* in_order = FC_NEW(pool, uint8_t, steps);
    if (fc_pool_failed(pool))
        return NULL;
    trellis->rows = rows;
    trellis->decisions = decisions;
    const rsc self = {
        { 2 * steps, slot_of, encode, decode }, trellis, config->info_bits, in_order
    };
    return FC_KEEP(pool, self);
}

const fc_code_type fc_rsc = { "rsc", true, info_bits, create, .rate = 0.5 };
