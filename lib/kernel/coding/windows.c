// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/windows.h"

#include "simd/bytes.h"

enum { PIECES = FC_MOST_WINDOWS / FC_BYTES };

static void transpose_square(const uint8_t* in, size_t in_stride, uint8_t* out, size_t out_stride)
{
    fc_bytes lines[FC_BYTES];
    FC_UNROLL
    for (size_t i = 0; i < FC_BYTES; i++)
        lines[i] = *(const fc_bytes*)(in + i * in_stride);
    fc_transpose_bytes(lines);
    FC_UNROLL
    for (size_t i = 0; i < FC_BYTES; i++)
        *(fc_bytes*)(out + i * out_stride) = lines[i];
}

typedef struct {
    size_t lines, stride;
} side;

static void transpose(const uint8_t* in, side from, uint8_t* out, side to)
{
    if (from.lines < FC_BYTES || to.lines < FC_BYTES) {
        for (size_t i = 0; i < from.lines; i++)
            for (size_t j = 0; j < to.lines; j++)
                out[j * to.stride + i] = in[i * from.stride + j];
        return;
    }
    for (size_t down = 0; down < from.lines; down += FC_BYTES)
        for (size_t across = 0; across < to.lines; across += FC_BYTES) {
            // The last squares overlap those before them.
            const size_t i = fc_min(down, from.lines - FC_BYTES),
                         j = fc_min(across, to.lines - FC_BYTES);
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
                   fc_bytes* states)
{
    uint8_t back[3], ahead[3];
    fc_bytes delayed[PIECES][3];
    const unsigned unused = 3 - taps.memory;
    for (unsigned i = 0; i < 3; i++) {
        back[i] = tap(taps, taps.feedback, i + 1);
        ahead[i] = tap(taps, taps.forward, i + 1);
        for (size_t at = 0; at < pieces; at++)
            delayed[at][i] = states[at] << unused >> (2 - i) & 1;
    }
    for (size_t row = 0; row < shape.rows; row++)
        for (size_t at = 0; at < pieces; at++) {
            const size_t place = row * shape.stride + at * FC_BYTES;
            fc_bytes* held = delayed[at];
            const fc_bytes entering = *(const fc_bytes*)(inputs + place) ^ (held[2] & back[2]) ^
                                      (held[1] & back[1]) ^ (held[0] & back[0]);
            if (parity)
                *(fc_bytes*)(parity + place) =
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
    fc_bytes ends[PIECES] = { 0 }, starts[PIECES] = { 0 };
    run(taps, shape, pieces, inputs, NULL, ends);
    const size_t coasting = shape.rows % fc_divisor((1U << taps.memory) - 1);
    unsigned state = 0;
    for (size_t window = 0; window < shape.windows; window++) {
        starts[window / FC_BYTES][window % FC_BYTES] = (uint8_t)state;
        for (size_t step = 0; step < coasting; step++)
            state = fc_state_after(taps, state, fc_odd_ones(state & taps.feedback));
        state ^= ends[window / FC_BYTES][window % FC_BYTES];
    }
    run(taps, shape, pieces, inputs, parity, starts);
    return state;
}

unsigned fc_encode_windows(fc_taps taps, fc_windows shape, const uint8_t* inputs, uint8_t* parity)
{
    return shape.windows <= FC_BYTES ? encode(taps, shape, 1, inputs, parity)
                                     : encode(taps, shape, PIECES, inputs, parity);
}
