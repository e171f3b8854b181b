// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/windows.h"

enum { PIECE = 16, PIECES = FC_MOST_WINDOWS / PIECE };

/// As wide as every CPU's vectors.
typedef uint8_t piece __attribute__((vector_size(PIECE), aligned(1), may_alias));

#define ZIP(a, b, i) __builtin_shufflevector(a, b, ZIP_FOUR(i), ZIP_FOUR((i) + 4))
#define ZIP_FOUR(i) i, (i) + 16, (i) + 1, (i) + 17, (i) + 2, (i) + 18, (i) + 3, (i) + 19

/// Each round of zips rotates the eight bits of a byte's place by one, so four swap row and column.
static void transpose_square(const uint8_t* in, size_t in_stride, uint8_t* out, size_t out_stride)
{
    piece lines[5][PIECE];
    FC_UNROLL
    for (size_t i = 0; i < PIECE; i++)
        lines[0][i] = *(const piece*)(in + i * in_stride);
    FC_UNROLL
    for (size_t round = 0; round < 4; round++) {
        FC_UNROLL
        for (size_t i = 0; i < PIECE / 2; i++) {
            lines[round + 1][2 * i] = ZIP(lines[round][i], lines[round][i + PIECE / 2], 0);
            lines[round + 1][2 * i + 1] = ZIP(lines[round][i], lines[round][i + PIECE / 2], 8);
        }
    }
    FC_UNROLL
    for (size_t i = 0; i < PIECE; i++)
        *(piece*)(out + i * out_stride) = lines[4][i];
}

typedef struct {
    size_t lines, stride;
} side;

static void transpose(const uint8_t* in, side from, uint8_t* out, side to)
{
    if (from.lines < PIECE || to.lines < PIECE) {
        for (size_t i = 0; i < from.lines; i++)
            for (size_t j = 0; j < to.lines; j++)
                out[j * to.stride + i] = in[i * from.stride + j];
        return;
    }
    for (size_t down = 0; down < from.lines; down += PIECE)
        for (size_t across = 0; across < to.lines; across += PIECE) {
            // The last squares overlap those before them.
            const size_t i = fc_min(down, from.lines - PIECE), j = fc_min(across, to.lines - PIECE);
            transpose_square(
                in + i * from.stride + j, from.stride, out + j * to.stride + i, to.stride);
        }
}

void fc_cut_into_windows(fc_windows shape, const uint8_t* bits, uint8_t* rows)
{
    transpose(bits, (side){ shape.windows, shape.rows }, rows, (side){ shape.rows, shape.stride });
}

void fc_join_windows(fc_windows shape, const uint8_t* rows, uint8_t* bits)
{
    transpose(rows, (side){ shape.rows, shape.stride }, bits, (side){ shape.windows, shape.rows });
}

/// All ones if the tap `delay` steps back is among the mask's.
static uint8_t tap(fc_taps taps, unsigned mask, unsigned delay)
{
    return delay <= taps.memory && (mask >> (taps.memory - delay) & 1) ? UINT8_MAX : 0;
}

/// Takes each window from its state through all rows. `parity` may be NULL.
FC_INLINE void run(fc_taps taps,
                   fc_windows shape,
                   size_t pieces,
                   const uint8_t* inputs,
                   uint8_t* parity,
                   piece* states)
{
    uint8_t back[3], ahead[3];
    piece delayed[PIECES][3];
    const unsigned unused = 3 - taps.memory;
    for (unsigned i = 0; i < 3; i++) {
        back[i] = tap(taps, taps.feedback, i + 1);
        ahead[i] = tap(taps, taps.forward, i + 1);
        for (size_t at = 0; at < pieces; at++)
            delayed[at][i] = states[at] << unused >> (2 - i) & 1;
    }
    for (size_t row = 0; row < shape.rows; row++)
        for (size_t at = 0; at < pieces; at++) {
            const size_t place = row * shape.stride + at * PIECE;
            piece* held = delayed[at];
            const piece entering = *(const piece*)(inputs + place) ^ (held[2] & back[2]) ^
                                   (held[1] & back[1]) ^ (held[0] & back[0]);
            if (parity)
                *(piece*)(parity + place) =
                    entering ^ (held[2] & ahead[2]) ^ (held[1] & ahead[1]) ^ (held[0] & ahead[0]);
            held[2] = held[1];
            held[1] = held[0];
            held[0] = entering;
        }
    for (size_t at = 0; at < pieces; at++)
        states[at] = (delayed[at][0] << 2 | delayed[at][1] << 1 | delayed[at][2]) >> unused;
}

// The code is linear. So a window ends in the state that its bits lead to from 0, plus the state to
// which its first one coasts without input. The feedback is primitive, which gives the period.
FC_INLINE unsigned
encode(fc_taps taps, fc_windows shape, size_t pieces, const uint8_t* inputs, uint8_t* parity)
{
    piece ends[PIECES] = { 0 }, starts[PIECES] = { 0 };
    run(taps, shape, pieces, inputs, NULL, ends);
    const size_t coasting = shape.rows % fc_divisor((1U << taps.memory) - 1);
    unsigned state = 0;
    for (size_t window = 0; window < shape.windows; window++) {
        starts[window / PIECE][window % PIECE] = (uint8_t)state;
        for (size_t step = 0; step < coasting; step++)
            state = fc_state_after(taps, state, fc_odd_ones(state & taps.feedback));
        state ^= ends[window / PIECE][window % PIECE];
    }
    run(taps, shape, pieces, inputs, parity, starts);
    return state;
}

unsigned fc_encode_windows(fc_taps taps, fc_windows shape, const uint8_t* inputs, uint8_t* parity)
{
    return shape.windows <= PIECE ? encode(taps, shape, 1, inputs, parity)
                                  : encode(taps, shape, PIECES, inputs, parity);
}
