// SPDX-License-Identifier: GPL-3.0-or-later
// The BCJR algorithm on probabilities, which is exact log-MAP without a logarithm in the recursion.
//
// State 2 * newer + older moves as follows, with the branch's (systematic, parity) bits:
//     0 -> 0 (0,0)    1 -> 2 (0,0)    2 -> 1 (1,0)    3 -> 3 (1,0)
//     0 -> 2 (1,1)    1 -> 0 (1,1)    2 -> 3 (0,1)    3 -> 1 (0,1)
//
// Range: a bit 1 weighs exp(LLR), from e^-24 to e^24. Paths from any two states can merge after
// differing in three bits, so a state weighs at least e^-72 of the best. With the best near 2^26,
// every sum of products lies between e^-85 and e^87, and a float reaches e^-87 and e^88.
#include "coding/rsc.h"
#include "simd/vector_math.h"

enum {
    GROUPS = FC_RSC_WINDOWS / FC_WIDTH, ///< Vectors side by side in a row.
    WARM_UP = 64,                       ///< Steps after which a recursion has forgotten its start.
    TOP_EXPONENT = 26,
};

static const float LIKELY = 0x1p26F, IMPOSSIBLE = 0x1p-78F;

typedef struct {
    fc_vec of[FC_RSC_STATES];
} states;

/// The weights of a systematic and of a parity bit 1.
typedef struct {
    fc_vec systematic, parity;
} branch;

FC_INLINE float* row_of(float* llrs, size_t row, size_t group)
{
    return llrs + row * 2 * FC_RSC_WINDOWS + group * FC_WIDTH;
}

FC_INLINE branch load_branch(const float* row)
{
    return (branch){ fc_load(row), fc_load(row + FC_RSC_WINDOWS) };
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

/// Finds the states at each window's edge, by running through the steps that lead up to it.
/// Windows shorter than the warm-up take several turns, each reaching one window further.
FC_INLINE void warm_up(float* weights, size_t rows, bool forward, states* edge)
{
    const fc_vec unknown = fc_splat(LIKELY);
    for (size_t group = 0; group < GROUPS; group++)
        edge[group] = (states){ { unknown, unknown, unknown, unknown } };
    const size_t length = fc_min(rows, WARM_UP);
    if (length == rows)
        pass_on(edge, forward);
    for (size_t done = 0; done < WARM_UP; done += length) {
        for (size_t left = length; left > 0; left--)
            for (size_t group = 0; group < GROUPS; group++) {
                const size_t row = forward ? rows - left : left - 1;
                const branch weight = load_branch(row_of(weights, row, group));
                edge[group] = forward ? step_forward(edge[group], weight)
                                      : step_backward(edge[group], weight);
            }
        pass_on(edge, forward);
    }
}

static void run_forward(const fc_rsc_trellis* trellis, float* weights)
{
    states now[GROUPS];
    warm_up(weights, trellis->rows, true, now);
    states* kept = (states*)trellis->forward;
    for (size_t row = 0; row < trellis->rows; row++) {
        FC_UNROLL
        for (size_t group = 0; group < GROUPS; group++) {
            *kept++ = now[group];
            now[group] = step_forward(now[group], load_branch(row_of(weights, row, group)));
        }
    }
}

FC_INLINE void store_decisions(uint8_t* to, fc_ivec is_one)
{
    typedef int8_t bytes __attribute__((vector_size(FC_WIDTH), aligned(1), may_alias));
    *(bytes*)to = __builtin_convertvector(is_one, bytes) & 1;
}

FC_INLINE void
run_backward(const fc_rsc_trellis* trellis, float* weights, const fc_feedback* soft, bool decide)
{
    const bool posterior = soft && *soft == FC_POSTERIOR;
    const states* kept = (const states*)trellis->forward;
    uint8_t* decisions = trellis->decisions;
    states now[GROUPS];
    warm_up(weights, trellis->rows, false, now);
    for (size_t row = trellis->rows; row-- > 0;) {
        FC_UNROLL
        for (size_t group = 0; group < GROUPS; group++) {
            float* place = row_of(weights, row, group);
            const branch weight = load_branch(place);
            const fc_vec s = weight.systematic, p = weight.parity;
            const fc_vec *from = kept[row * GROUPS + group].of, *to = now[group].of;

            // All paths through the branches with each pair of bits, without this step's weight.
            const fc_vec via_00 = from[0] * to[0] + from[1] * to[2];
            const fc_vec via_11 = from[0] * to[2] + from[1] * to[0];
            const fc_vec via_10 = from[2] * to[1] + from[3] * to[3];
            const fc_vec via_01 = from[2] * to[3] + from[3] * to[1];
            const fc_vec s_one = via_11 * p + via_10, s_zero = via_00 + via_01 * p;
            const fc_vec p_one = via_11 * s + via_01, p_zero = via_00 + via_10 * s;
            if (decide)
                store_decisions(decisions + row * FC_RSC_WINDOWS + group * FC_WIDTH,
                                s_one * s > s_zero);
            if (soft) {
                fc_store(place, fc_log_ratio(posterior ? s_one * s : s_one, s_zero));
                fc_store(place + FC_RSC_WINDOWS,
                         fc_log_ratio(posterior ? p_one * p : p_one, p_zero));
            }
            now[group] = step_backward(now[group], weight);
        }
    }
}

void FC_THIS_PATH(fc_rsc_decode)(const fc_rsc_trellis* trellis,
                                 float* llrs,
                                 const fc_feedback* soft,
                                 bool decide)
{
    const size_t count = trellis->rows * 2 * FC_RSC_WINDOWS;
    for (size_t at = 0; at < count; at += FC_WIDTH) {
        const fc_vec llr = fc_load(llrs + at);
        fc_store(llrs + at, fc_exp(fc_clamp(fc_where(llr == llr, llr), FC_RSC_MAX_LLR)));
    }
    run_forward(trellis, llrs);
    run_backward(trellis, llrs, soft, decide);
}
