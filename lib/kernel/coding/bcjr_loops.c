// SPDX-License-Identifier: GPL-3.0-or-later
// The BCJR algorithm on probabilities, which is exact log-MAP without a logarithm.
#include "coding/rsc_trellis.h"

FC_INLINE states* forward_of(view frame, size_t row)
{
    return (states*)frame.trellis->forward[row - frame.first];
}

FC_INLINE void run_forward(view frame, size_t end, states* now)
{
    for (size_t row = frame.first; row < end; row++) {
        FC_UNROLL
        for (size_t group = 0; group < GROUPS; group++) {
            forward_of(frame, row)[group] = now[group];
            now[group] = step(FORWARD, now[group], branch_of(frame, row, group));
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
            now[group] = step(BACKWARD, after, weight);
            conclude(frame, row, group, after, weight, soft, decide);
        }
    }
}

void fc_this_path(fc_rsc_bcjr)(fc_rsc_trellis* trellis,
                               float* odds,
                               const fc_feedback* soft,
                               bool decide)
{
    view frame = { trellis, odds, 0 };
    states start[GROUPS], end[GROUPS], forward[GROUPS], backward[GROUPS];
    find_edge(frame, FORWARD, start);
    find_edge(frame, BACKWARD, end);
    take_over(forward, start);
    for (;;) {
        const bool is_last = trellis->rows - frame.first <= FC_RSC_STRETCH + FC_RSC_WARM_UP;
        const size_t stop = is_last ? trellis->rows : frame.first + FC_RSC_STRETCH;
        run_forward(frame, stop, forward);
        if (is_last) {
            take_over(backward, end);
        } else {
            forget(backward);
            pass_through(frame, stop, FC_RSC_WARM_UP, BACKWARD, backward);
        }
        run_backward(frame, stop, backward, soft, decide);
        if (is_last)
            return;
        frame.first = stop;
    }
}
