// SPDX-License-Identifier: GPL-3.0-or-later
// A lane is one check of a row. A column is kept in the order in which the last row read it, and
// its start is repeated behind its end. So the next row reads it in whole vectors at any shift.
#include "coding/ldpc_decoder.h"
#include "dsp/odds.h"
#include "simd/packed.h"
#include "simd/vector_math.h"

enum { MOST_DEGREE = 19, ABREAST = FC_LDPC_ABREAST, PAIRS = ABREAST / 2 };

typedef struct {
    const fc_ldpc_graph* graph;
    int16_t* posteriors;
    uint16_t shifts[FC_LDPC_MAX_COLUMNS]; ///< Item i of a column is its bit (i + shift) mod Z.
} columns;

FC_INLINE size_t degree_of(const fc_ldpc_graph* graph, size_t row)
{
    const size_t degree = graph->row_starts[row + 1] - graph->row_starts[row];
    if (degree < 3)
        __builtin_unreachable();
    return degree;
}

/// A column as a row reads it.
typedef struct {
    int16_t* items;
    size_t first;
} view;

FC_INLINE view view_of(const columns* all, fc_ldpc_edge edge)
{
    const size_t shift = all->shifts[edge.column];
    return (view){ all->posteriors + edge.column * fc_ldpc_pitch(all->graph),
                   edge.shift + (edge.shift < shift ? all->graph->lifting : 0) - shift };
}

/// The bits of the checks from `at` on, for up to ABREAST vectors.
FC_INLINE const fc_svec* read_at(view column, size_t at, size_t lifting)
{
    const size_t place = column.first + at;
    return (const fc_svec*)(column.items + fc_min(place, place - lifting));
}

FC_INLINE void repeat_start(int16_t* column, size_t lifting)
{
    fc_svec start[ABREAST];
    FC_UNROLL
    for (size_t i = 0; i < ABREAST; i++)
        start[i] = ((const fc_svec*)column)[i];
    FC_UNROLL
    for (size_t i = 0; i < ABREAST; i++)
        ((fc_svec*)(column + lifting))[i] = start[i];
}

/// The LLR of a sum of two bits has the magnitude low - f(high - low) + f(high + low), with
/// f(x) = ln(1 + exp(-x)). This takes f(x) as a straight line that falls by 1/4, and leaves out
/// the last term. The line's height allows for the means' rounding up.
FC_INLINE fc_bvec rough_box_plus(fc_bvec a, fc_bvec b)
{
    const fc_bvec low = fc_smaller_bytes(a, b);
    const fc_bvec between = fc_mean_bytes(low, fc_mean_bytes(a, b)); // low + (high - low) / 4
    return fc_smaller_bytes(low, fc_excess_bytes(between, fc_splat_byte(5 * FC_LDPC_UNIT / 8)));
}

/// With the last term, which matters where both are small.
FC_INLINE fc_bvec box_plus(fc_bvec a, fc_bvec b)
{
    return fc_larger_bytes(rough_box_plus(a, b), fc_smaller_bytes(a, b) >> 1);
}

/// A row at work. Both kinds of messages lie in the order in which they are read.
typedef struct {
    const view* views;
    size_t last; ///< Its last edge.
    size_t lifting;
    fc_bvec* messages;  ///< The checks'.
    fc_unpacked* taken; ///< The bits'.
} layer;

/// A check answers each bit with the box-plus of the others. That is exact for its weakest bit and
/// for its last, which often has no other check. The rest are told that of all, as their own
/// share of it is small.
typedef struct {
    fc_bvec weakest;                         ///< Its magnitude.
    fc_bvec for_weakest, for_last, for_rest; ///< With the sign of the sum of all bits.
} checks;

/// Of a pair of vectors. The checks work on bytes, while the posteriors stay exact.
FC_INLINE fc_bvec take(layer row, size_t place, const fc_svec* posteriors)
{
    const fc_unpacked old = fc_unpack(row.messages[place]);
    const fc_unpacked taken = { fc_wrapped_difference(posteriors[0], old.first),
                                fc_wrapped_difference(posteriors[1], old.second) };
    row.taken[place] = taken;
    return fc_pack(taken);
}

/// Of `count` pairs side by side, as each is a long chain of dependent steps.
FC_INLINE void gather(layer row, size_t first, size_t count, checks* gathered)
{
    const size_t at = 2 * first * FC_SHORTS;
    size_t place = first * (row.last + 1);
    const fc_svec* bits = read_at(row.views[0], at, row.lifting);
    const fc_svec* next = read_at(row.views[1], at, row.lifting);
    fc_bvec weakest[PAIRS], others[PAIRS], signs[PAIRS];
    FC_UNROLL
    for (size_t i = 0; i < count; i++) {
        const fc_bvec a = take(row, place + i, bits + 2 * i);
        const fc_bvec b = take(row, place + count + i, next + 2 * i);
        signs[i] = a ^ b;
        weakest[i] = fc_smaller_bytes(fc_magnitude_bytes(a), fc_magnitude_bytes(b));
        others[i] = fc_larger_bytes(fc_magnitude_bytes(a), fc_magnitude_bytes(b));
    }
    place += 2 * count;
    for (size_t edge = 2; edge < row.last; edge++, place += count) {
        bits = read_at(row.views[edge], at, row.lifting);
        FC_UNROLL
        for (size_t i = 0; i < count; i++) {
            const fc_bvec taken = take(row, place + i, bits + 2 * i),
                          own = fc_magnitude_bytes(taken);
            signs[i] ^= taken;
            others[i] = rough_box_plus(others[i], fc_larger_bytes(own, weakest[i]));
            weakest[i] = fc_smaller_bytes(own, weakest[i]);
        }
    }
    bits = read_at(row.views[row.last], at, row.lifting);
    FC_UNROLL
    for (size_t i = 0; i < count; i++) {
        const fc_bvec taken = take(row, place + i, bits + 2 * i), own = fc_magnitude_bytes(taken);
        const fc_bvec bounded = fc_smaller_bytes(others[i], fc_splat_byte(INT8_MAX));
        const fc_bvec for_last = box_plus(bounded, weakest[i]), sign = signs[i] ^ taken;
        gathered[first + i] = (checks){ weakest[i],
                                        fc_negate_where(sign, box_plus(bounded, own)),
                                        fc_negate_where(sign, for_last),
                                        fc_negate_where(sign, box_plus(for_last, own)) };
    }
}

FC_INLINE void give(layer row, size_t place, const checks* own, bool is_last, fc_svec* posteriors)
{
    const fc_unpacked exact = row.taken[place];
    const fc_bvec taken = fc_pack(exact);
    const fc_bvec answer =
        is_last ? own->for_last
                : fc_where_equal(
                      fc_magnitude_bytes(taken), own->weakest, own->for_weakest, own->for_rest);
    const fc_unpacked given = fc_unpack(row.messages[place] = fc_negate_where(taken, answer));
    posteriors[0] = fc_wrapped_sum(exact.first, given.first);
    posteriors[1] = fc_wrapped_sum(exact.second, given.second);
}

FC_INLINE void scatter(layer row, size_t first, size_t count, const checks* restrict gathered)
{
    size_t place = first * (row.last + 1);
    for (size_t edge = 0; edge < row.last; edge++, place += count) {
        fc_svec* bits = (fc_svec*)row.views[edge].items + 2 * first;
        FC_UNROLL
        for (size_t i = 0; i < count; i++)
            give(row, place + i, &gathered[first + i], false, bits + 2 * i);
    }
    fc_svec* bits = (fc_svec*)row.views[row.last].items + 2 * first;
    FC_UNROLL
    for (size_t i = 0; i < count; i++)
        give(row, place + i, &gathered[first + i], true, bits + 2 * i);
}

/// All of a column is read before any of it is written.
FC_INLINE void update(layer row)
{
    checks gathered[FC_LDPC_MAX_LIFTING / FC_SHORTS / 2];
    const size_t pairs = fc_divide_up(row.lifting, (size_t)2 * FC_SHORTS),
                 grouped = pairs - pairs % PAIRS;
    for (size_t i = 0; i < grouped; i += PAIRS)
        gather(row, i, PAIRS, gathered);
    for (size_t i = grouped; i < pairs; i++)
        gather(row, i, 1, gathered);
    for (size_t i = 0; i < grouped; i += PAIRS)
        scatter(row, i, PAIRS, gathered);
    for (size_t i = grouped; i < pairs; i++)
        scatter(row, i, 1, gathered);
}

static void iterate(columns* all, int8_t* messages)
{
    fc_unpacked taken[MOST_DEGREE * FC_LDPC_MAX_LIFTING / FC_SHORTS / 2];
    const fc_ldpc_graph* graph = all->graph;
    const size_t lifting = graph->lifting, padded = fc_ldpc_padded(graph);
    for (size_t row = 0; row < graph->rows; row++) {
        const size_t first = graph->row_starts[row], degree = degree_of(graph, row);
        view views[MOST_DEGREE];
        for (size_t i = 0; i < degree; i++) {
            const fc_ldpc_edge edge = graph->edges[first + i];
            views[i] = view_of(all, edge);
            all->shifts[edge.column] = edge.shift;
        }
        update((layer){ views, degree - 1, lifting, (fc_bvec*)(messages + first * padded), taken });
        // A column that only this row reads is never shifted.
        for (size_t i = 0; i < degree - (row >= FC_LDPC_CORE_ROWS); i++)
            repeat_start(views[i].items, lifting);
    }
}

/// A bit of which nothing is known fails its checks, or silence would pass as a word of zeros.
static bool checks_hold(const columns* all)
{
#define FC_LANE_PAIR(i) 2 * (i), 2 * (i) + 1
    const fc_svec lanes = { FC_LANES(FC_LANE_PAIR) };
    const fc_ldpc_graph* graph = all->graph;
    for (size_t row = 0; row < graph->rows; row++) {
        const size_t first = graph->row_starts[row], degree = degree_of(graph, row);
        view views[MOST_DEGREE];
        for (size_t i = 0; i < degree; i++)
            views[i] = view_of(all, graph->edges[first + i]);
        for (size_t at = 0; at < graph->lifting; at += FC_SHORTS) {
            fc_svec signs = { 0 };
            for (size_t i = 0; i < degree; i++)
                signs ^= *read_at(views[i], at, graph->lifting);
            const fc_svec is_unknown = *read_at(views[0], at, graph->lifting) == 0;
            if (fc_any_negative((signs | is_unknown) & (lanes < (int16_t)(graph->lifting - at))))
                return false;
        }
    }
    return true;
}

bool fc_this_path(fc_ldpc_decode)(const fc_ldpc_graph* graph,
                                  const int16_t* channel,
                                  size_t iterations,
                                  fc_ldpc_state state,
                                  int16_t* posteriors)
{
    const size_t lifting = graph->lifting;
    columns all = { graph, posteriors };
    for (size_t column = 0; column < fc_ldpc_columns(graph); column++) {
        int16_t* items = posteriors + column * fc_ldpc_pitch(graph);
        for (size_t at = 0, bit = column * lifting; at < lifting; at += FC_SHORTS)
            *(fc_svec*)(items + at) =
                fc_wrapped_sum(*(const fc_svec*)(channel + bit + at),
                               *(const fc_svec*)(state.extrinsics + bit + at));
        repeat_start(items, lifting);
    }
    bool holds = false;
    for (size_t i = 0; i < iterations && !holds; i++) {
        iterate(&all, state.messages);
        holds = checks_hold(&all);
    }
    for (size_t column = 0; column < fc_ldpc_columns(graph); column++) {
        const view in_order = view_of(&all, (fc_ldpc_edge){ (uint16_t)column, 0 });
        for (size_t at = 0, bit = column * lifting; at < lifting; at += FC_SHORTS)
            *(fc_svec*)(state.extrinsics + bit + at) = fc_wrapped_difference(
                *read_at(in_order, at, lifting), *(const fc_svec*)(channel + bit + at));
    }
    return holds;
}

FC_INLINE fc_ivec quantized(const float* odds, size_t count)
{
    const float rounder = 0x1.8p23F; // Adding it leaves the nearest integer in the lowest bits.
    const fc_vec llrs = fc_log(fc_clamp_ratio(fc_load_some(odds, count), 0x1p100F));
    return (fc_ivec)(fc_limit(-FC_LDPC_UNIT * llrs, FC_LDPC_MAX_CHANNEL) + rounder);
}

void fc_this_path(fc_ldpc_quantize)(const float* odds, int16_t* llrs, size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_SHORTS) {
        const fc_ivec low = quantized(odds + at, n);
        const fc_svec both =
            fc_narrow(low, n > FC_WIDTH ? quantized(odds + at + FC_WIDTH, n - FC_WIDTH) : low);
        if (n == FC_SHORTS)
            *(fc_svec*)(llrs + at) = both;
        else
            memcpy(llrs + at, &both, n * sizeof *llrs);
    }
}

void fc_this_path(fc_ldpc_odds)(const int16_t* llrs, float* odds, size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_WIDTH) {
        const fc_vec nepers = fc_to_floats(fc_load_shorts(llrs + at)) * (-1.0F / FC_LDPC_UNIT);
        fc_store_some(odds + at, fc_exp(fc_limit(nepers, FC_MAX_LLR)), n);
    }
}
