// SPDX-License-Identifier: GPL-3.0-or-later
// The codes `turbo` and `turbo-lte`: rate 1/3, two halves of 8 states. docs/codes.md has the
// format.
#include "coding/turbo.h"

#include "coding/qpp.h"

#include <string.h>

enum { TAIL_BITS = 2 * FC_TURBO_TAIL };

typedef struct {
    fc_code base;
    fc_turbo_trellis trellis;
    size_t info_bits;
    uint32_t* slots;   ///< Of each bit.
    uint8_t* in_order; ///< The fillers and the information bits.
} turbo;

static size_t info_bits(const fc_code_config* config)
{
    return (fc_max(config->coded_bits, TAIL_BITS) - TAIL_BITS) / 3;
}

static size_t slot_of(const fc_code* code, size_t bit) { return ((const turbo*)code)->slots[bit]; }

static void encode(fc_code* code, const uint8_t* bits, uint8_t* slots)
{
    const turbo* self = (const turbo*)code;
    const fc_turbo_trellis* trellis = &self->trellis;
    const fc_taps taps = trellis->is_lte ? FC_TURBO_LTE_TAPS : FC_TURBO_TAPS;
    const fc_windows shape = { trellis->windows, trellis->rows, trellis->windows };
    const size_t steps = shape.windows * shape.rows;

    memset(self->in_order, 0, trellis->fillers);
    memcpy(self->in_order + trellis->fillers, bits, self->info_bits);
    fc_cut_into_windows(shape, self->in_order, slots);
    uint8_t* restrict interleaved = trellis->decisions;
    for (size_t row = 0; row < shape.rows; row++) {
        const fc_turbo_source* source = &trellis->halves[1].sources[row];
        const uint8_t* from = slots + source->row * shape.stride;
        FC_UNROLL
        for (size_t lane = 0; lane < shape.windows; lane++)
            interleaved[row * shape.stride + lane] = from[source->lanes[lane]];
    }
    const unsigned first = fc_encode_windows(taps, shape, slots, slots + steps);
    const unsigned second = fc_encode_windows(taps, shape, interleaved, slots + 2 * steps);
    const unsigned tails = fc_turbo_tail(taps, first) | fc_turbo_tail(taps, second)
                                                            << FC_TURBO_TAIL;
    for (size_t bit = 0; 3 * steps + bit < code->slots; bit++)
        slots[3 * steps + bit] = tails >> bit & 1;
}

static bool decode(fc_code* code, float* odds, fc_request request)
{
    const turbo* self = (const turbo*)code;
    const fc_turbo_trellis* trellis = &self->trellis;
    const size_t used = 3 * self->info_bits + TAIL_BITS;
    for (size_t bit = used; bit < code->slots; bit++)
        odds[self->slots[bit]] = 1;
    for (size_t i = 0; i < FC_CODE_SLACK; i++) // Idle lanes read on.
        odds[code->slots + i] = 1;
    fc_simd(fc_turbo_decode)(trellis, odds, request.soft);
    for (size_t bit = used; request.soft && bit < code->slots; bit++)
        odds[self->slots[bit]] = 0;
    if (request.bits) {
        const fc_windows shape = { trellis->windows, trellis->rows, FC_MOST_WINDOWS };
        fc_join_windows(shape, trellis->decisions, self->in_order);
        memcpy(request.bits, self->in_order + trellis->fillers, self->info_bits);
    }
    return false;
}

/// A warm-up learns nothing from fillers, so they do not count toward the length of a window.
static size_t windows_for(size_t steps, size_t bits)
{
    size_t windows = fc_max(fc_min(FC_MOST_WINDOWS, bits / FC_TURBO_WARM_UP), 1);
    while (steps % fc_divisor(windows) != 0)
        windows--;
    return windows;
}

/// The slots of the fillers' steps go to the padding bits, which follow the coded ones.
static void fill_tables(turbo* self, fc_qpp qpp, size_t coded_bits)
{
    const fc_turbo_trellis* trellis = &self->trellis;
    const size_t rows = fc_divisor(trellis->rows), fillers = trellis->fillers;
    size_t padding = coded_bits, sent = 0;
    for (size_t step = 0; step < qpp.size; step++) {
        const size_t row = step % rows, lane = step / rows, read = fc_qpp_at(qpp, step);
        fc_turbo_source* second = &trellis->halves[1].sources[row];
        fc_turbo_source* first = &trellis->halves[0].sources[read % rows];
        second->row = (uint32_t)(read % rows);
        second->lanes[lane] = (uint8_t)(read / rows);
        first->row = (uint32_t)row;
        first->lanes[read / rows] = (uint8_t)lane;

        const size_t slot = row * trellis->windows + lane;
        for (size_t plane = 0; plane < 2; plane++)
            self->slots[step < fillers ? padding++ : 3 * (step - fillers) + plane] =
                (uint32_t)(plane * qpp.size + slot);
        self->slots[read < fillers ? padding++ : 3 * sent++ + 2] = (uint32_t)(2 * qpp.size + slot);
    }
    for (size_t bit = 3 * self->info_bits; bit < coded_bits; bit++)
        self->slots[bit] = (uint32_t)(bit + 3 * fillers);
}

static bool init_half(fc_turbo_half* half, fc_pool* pool, const fc_turbo_trellis* trellis)
{
    *half = (fc_turbo_half){
        .sources = FC_NEW(pool, fc_turbo_source, trellis->rows),
        .systematic = FC_NEW(pool, fc_turbo_row, trellis->rows),
        .parity = FC_NEW(pool, fc_turbo_row, trellis->rows),
        .remembered = FC_NEW(pool, fc_turbo_states, 1 + trellis->stretches),
    };
    return half->sources && half->systematic && half->parity && half->remembered;
}

static fc_code*
create(fc_pool* pool, const fc_code_config* config, fc_decoding decoding, bool is_lte)
{
    const size_t count = config->info_bits, coded_bits = config->coded_bits;
    const fc_qpp qpp = fc_qpp_holding(count);
    const size_t windows = windows_for(qpp.size, count), rows = qpp.size / fc_divisor(windows);
    const size_t slots = coded_bits + 3 * (qpp.size - count);
    turbo self = {
        .base = { slots, slot_of, encode, decode },
        .trellis = {
            .is_lte = is_lte,
            .windows = windows,
            .rows = rows,
            .stretches = fc_divide_up(rows, FC_TURBO_STRETCH),
            .iterations = decoding.iterations,
            .extrinsic_scale = decoding.extrinsic_scale,
            .fillers = qpp.size - count,
            .received = FC_NEW(pool, fc_turbo_row, rows),
            .given = FC_NEW(pool, fc_turbo_row, rows),
            .ahead = FC_NEW(pool, fc_turbo_states, FC_TURBO_STRETCH),
            .decisions = FC_NEW(pool, uint8_t, rows * FC_MOST_WINDOWS),
        },
        .info_bits = count,
        .slots = FC_NEW(pool, uint32_t, slots),
        .in_order = FC_NEW(pool, uint8_t, qpp.size),
    };
    fc_turbo_trellis* trellis = &self.trellis;
    if (!trellis->received || !trellis->given || !trellis->ahead || !trellis->decisions ||
        !self.slots || !self.in_order || !init_half(&trellis->halves[0], pool, trellis) ||
        !init_half(&trellis->halves[1], pool, trellis))
        return NULL;
    fill_tables(&self, qpp, coded_bits);
    return FC_KEEP(pool, self);
}

static fc_code* create_turbo(fc_pool* pool, const fc_code_config* config, fc_decoding decoding)
{
    return create(pool, config, decoding, false);
}

static fc_code* create_lte(fc_pool* pool, const fc_code_config* config, fc_decoding decoding)
{
    return create(pool, config, decoding, true);
}

const fc_code_type fc_turbo = { "turbo", true, info_bits, create_turbo, .rate = 1.0 / 3 };
const fc_code_type fc_turbo_lte = { "turbo-lte", true, info_bits, create_lte, .rate = 1.0 / 3 };
