// SPDX-License-Identifier: GPL-3.0-or-later
// A trellis that is cut into windows of equal length, which lie side by side in a vector. A row
// holds one step of each window, one bit a byte.
#pragma once

#include "base/base.h"

#define FC_MOST_WINDOWS 32

/// A recursive code. Its state has the newest bit highest; the masks pick the delayed taps.
typedef struct {
    unsigned memory; ///< 2 or 3 bits.
    unsigned feedback, forward;
} fc_taps;

static inline unsigned fc_odd_ones(unsigned state) { return (state ^ state >> 1 ^ state >> 2) & 1; }

/// The input that shifts `entering` into the register. A tail shifts zeros in.
static inline unsigned fc_input_of(fc_taps taps, unsigned state, unsigned entering)
{
    return entering ^ fc_odd_ones(state & taps.feedback);
}

static inline unsigned fc_parity_of(fc_taps taps, unsigned state, unsigned entering)
{
    return entering ^ fc_odd_ones(state & taps.forward);
}

static inline unsigned fc_state_after(fc_taps taps, unsigned state, unsigned entering)
{
    return entering << (taps.memory - 1) | state >> 1;
}

typedef struct {
    size_t windows, rows;
    size_t stride; ///< Bytes from one row to the next.
} fc_windows;

void fc_cut_into_windows(fc_windows shape, const uint8_t* bits, uint8_t* rows);
void fc_join_windows(fc_windows shape, const uint8_t* rows, uint8_t* bits);

/// Writes the rows of parity bits, from state 0 on, and returns the last state. It reads and writes
/// each row in whole pieces of 16 bytes, the first row first.
unsigned fc_encode_windows(fc_taps taps, fc_windows shape, const uint8_t* inputs, uint8_t* parity);
