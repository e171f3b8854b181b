// SPDX-License-Identifier: GPL-3.0-or-later
// The BCJR algorithm on probabilities, which is exact log-MAP without a logarithm in the recursion.
//
// State 2 * newer + older moves as follows, with the branch's (systematic, parity) bits:
//     0 -> 0 (0,0)    1 -> 2 (0,0)    2 -> 1 (1,0)    3 -> 3 (1,0)
//     0 -> 2 (1,1)    1 -> 0 (1,1)    2 -> 3 (0,1)    3 -> 1 (0,1)
//
// Range: a bit 1 weighs its odds, from e^-24 to e^24. Paths from any two states can merge after
// differing in three bits, so a state weighs at least e^-72 of the best. With the best near 2^26,
// every sum of products lies between e^-85 and e^87, and a float reaches e^-87 and e^88.
#include "coding/rsc.h"
#include "simd/arrays.h"
#include "simd/vector_math.h"

enum {
    GROUPS = FC_RSC_WINDOWS / FC_WIDTH, ///< Vectors side by side in a row.
    ROW = 2 * FC_RSC_WINDOWS,           ///< Bits in a row.
    TOP_EXPONENT = 26,
};

/// e^24. Odds count as no surer than this, where a bit is wrong once in 3e10 times.
static const float MAX_ODDS = 2.6489122e10F;
static const float LIKELY = 0x1p26F, IMPOSSIBLE = 0x1p-78F;

typedef struct {
    fc_vec of[FC_RSC_STATES];
} states;

/// The weights of a systematic and of a parity bit 1.
typedef struct {
    fc_vec systematic, parity;
} branch;

/// A frame, and the rows of it that the trellis holds: those from `first` on.
typedef struct {
    fc_rsc_trellis* trellis;
    float* odds;
    const uint32_t* places;
    size_t first;
} view;

FC_INLINE float* weights_of(view frame, size_t row)
{
    return &frame.trellis->weights[row - frame.first][0][0];
}

FC_INLINE states* forward_of(view frame, size_t row)
{
    return (states*)frame.trellis->forward[row - frame.first];
}

FC_INLINE branch branch_of(view frame, size_t row, size_t group)
{
    const float* weights = weights_of(frame, row) + group * FC_WIDTH;
    return (branch){ fc_load(weights), fc_load(weights + FC_RSC_WINDOWS) };
}

static void fetch_rows(view frame, size_t first, size_t end)
{
    float* weights = weights_of(frame, first);
    const size_t count = (end - first) * ROW;
    FC_THIS_PATH(fc_gather)(frame.odds, frame.places + first * ROW, weights, count);
    for (size_t at = 0; at < count; at += FC_WIDTH)
        fc_store(weights + at, fc_clamp_ratio(fc_load(weights + at), MAX_ODDS));
}

/// Scales by the power of two that brings the largest state to 2^26, read from its exponent bits.
FC_INLINE states rescaled(fc_vec a, fc_vec b, fc_vec c, fc_vec d)
{
    const fc_uvec exponent = (fc_uvec)fc_larger(fc_larger(a, b), fc_larger(c, d)) & 0x7f800000U;
    const fc_vec factor = (fc_vec)(((2U * 127 + TOP_EXPONENT) << FC_MANTISSA_BITS) - exponent);
    return (states){ { a * factor, b * factor, c * factor, d * factor } };
}

FC_INLINE states step_forward(states from, branch weight)
{
    const fc_vec s = weight.systematic, p = weight.parity, both = s * p;
    return rescaled(from.of[0] + from.of[1] * both,
                    from.of[2] * s + from.of[3] * p,
                    from.of[0] * both + from.of[1],
                    from.of[2] * p + from.of[3] * s);
}

FC_INLINE states step_backward(states to, branch weight)
{
    const fc_vec s = weight.systematic, p = weight.parity, both = s * p;
    return rescaled(to.of[0] + to.of[2] * both,
                    to.of[0] * both + to.of[2],
                    to.of[1] * s + to.of[3] * p,
                    to.of[1] * p + to.of[3] * s);
}

/// Hands each window's states to its neighbor. The window that has none starts in state 0.
static void pass_on(states* edge, bool forward)
{
    for (size_t state = 0; state < FC_RSC_STATES; state++) {
        float lanes[FC_RSC_WINDOWS + 2];
        lanes[0] = lanes[FC_RSC_WINDOWS + 1] = state == 0 ? LIKELY : IMPOSSIBLE;
        for (size_t group = 0; group < GROUPS; group++)
            fc_store(lanes + 1 + group * FC_WIDTH, edge[group].of[state]);
        for (size_t group = 0; group < GROUPS; group++)
            edge[group].of[state] = fc_load(lanes + (forward ? 0 : 2) + group * FC_WIDTH);
    }
}

FC_INLINE void forget(states* now)
{
    const fc_vec unknown = fc_splat(LIKELY);
    for (size_t group = 0; group < GROUPS; group++)
        now[group] = (states){ { unknown, unknown, unknown, unknown } };
}

/// Into an array whose address goes nowhere else, so that it can live in registers.
FC_INLINE void take_over(states* now, const states* edge)
{
    for (size_t group = 0; group < GROUPS; group++)
        now[group] = edge[group];
}

/// Runs a recursion through `count` rows from `row` on, upward or from their end down.
FC_INLINE void pass_through(view frame, size_t row, size_t count, bool forward, states* now)
{
    for (size_t i = 0; i < count; i++)
        for (size_t group = 0; group < GROUPS; group++)
            now[group] =
                forward ? step_forward(now[group], branch_of(frame, row + i, group))
                        : step_backward(now[group], branch_of(frame, row + count - 1 - i, group));
}

/// Finds the states at the start or the end of each window, from the rows of its neighbor that lead
/// up to there. Windows shorter than the warm-up take several turns, each reaching one further.
static void find_edge(view frame, bool forward, states* edge)
{
    const size_t rows = frame.trellis->rows, count = fc_min(rows, FC_RSC_WARM_UP);
    frame.first = forward ? rows - count : 0;
    fetch_rows(frame, frame.first, frame.first + count);
    forget(edge);
    if (count == rows)
        pass_on(edge, forward);
    for (size_t done = 0; done < FC_RSC_WARM_UP; done += count) {
        pass_through(frame, frame.first, count, forward, edge);
        pass_on(edge, forward);
    }
}

FC_INLINE void run_forward(view frame, size_t end, states* now)
{
    for (size_t row = frame.first; row < end; row++) {
        FC_UNROLL
        for (size_t group = 0; group < GROUPS; group++) {
            forward_of(frame, row)[group] = now[group];
            now[group] = step_forward(now[group], branch_of(frame, row, group));
        }
    }
}

FC_INLINE void store_decisions(uint8_t* to, fc_ivec is_one)
{
    typedef int8_t bytes __attribute__((vector_size(FC_WIDTH), aligned(1), may_alias));
    *(bytes*)to = __builtin_convertvector(is_one, bytes) & 1;
}

/// Weighs the bits of one step, between the states before it and `after` it. Their odds take the
/// place of the step's weights.
FC_INLINE void conclude(view frame,
                        size_t row,
                        size_t group,
                        states after,
                        branch weight,
                        const fc_feedback* soft,
                        bool decide)
{
    const fc_vec s = weight.systematic, p = weight.parity;
    const fc_vec *from = forward_of(frame, row)[group].of, *to = after.of;

    // All paths through the branches with each pair of bits, without this step's weight.
    const fc_vec via_00 = from[0] * to[0] + from[1] * to[2];
    const fc_vec via_11 = from[0] * to[2] + from[1] * to[0];
    const fc_vec via_10 = from[2] * to[1] + from[3] * to[3];
    const fc_vec via_01 = from[2] * to[3] + from[3] * to[1];
    const fc_vec s_one = via_11 * p + via_10, s_zero = via_00 + via_01 * p;
    const fc_vec p_one = via_11 * s + via_01, p_zero = via_00 + via_10 * s;
    if (decide)
        store_decisions(frame.trellis->decisions + row * FC_RSC_WINDOWS + group * FC_WIDTH,
                        s_one * s > s_zero);
    if (soft) {
        const bool posterior = *soft == FC_POSTERIOR;
        float* odds = weights_of(frame, row) + group * FC_WIDTH;
        fc_store(odds, (posterior ? s_one * s : s_one) / s_zero);
        fc_store(odds + FC_RSC_WINDOWS, (posterior ? p_one * p : p_one) / p_zero);
    }
}

FC_INLINE void
run_backward(view frame, size_t end, states* now, const fc_feedback* soft, bool decide)
{
    for (size_t row = end; row-- > frame.first;) {
        FC_UNROLL
        for (size_t group = 0; group < GROUPS; group++) {
            const branch weight = branch_of(frame, row, group);
            const states after = now[group];
            now[group] = step_backward(after, weight);
            conclude(frame, row, group, after, weight, soft, decide);
        }
    }
    const size_t count = soft ? (end - frame.first) * ROW : 0;
    FC_THIS_PATH(fc_scatter)
    (weights_of(frame, frame.first), frame.places + frame.first * ROW, frame.odds, count);
}

void FC_THIS_PATH(fc_rsc_decode)(fc_rsc_trellis* trellis,
                                 float* odds,
                                 const uint32_t* places,
                                 const fc_feedback* soft,
                                 bool decide)
{
    view frame = { trellis, odds, places, 0 };
    states start[GROUPS], end[GROUPS], forward[GROUPS], backward[GROUPS];
    find_edge(frame, true, start);
    find_edge(frame, false, end); // This leaves the first rows fetched.
    take_over(forward, start);
    for (;;) {
        const bool is_last = trellis->rows - frame.first <= FC_RSC_STRETCH + FC_RSC_WARM_UP;
        const size_t stop = is_last ? trellis->rows : frame.first + FC_RSC_STRETCH;
        const size_t fetched = fc_min(frame.first + FC_RSC_WARM_UP, trellis->rows);
        fetch_rows(frame, fetched, is_last ? stop : stop + FC_RSC_WARM_UP);
        run_forward(frame, stop, forward);
        if (is_last) {
            take_over(backward, end);
        } else {
            forget(backward);
            pass_through(frame, stop, FC_RSC_WARM_UP, false, backward);
        }
        run_backward(frame, stop, backward, soft, decide);
        if (is_last)
            return;
        memcpy(
            trellis->weights, weights_of(frame, stop), FC_RSC_WARM_UP * sizeof *trellis->weights);
        frame.first = stop;
    }
}
