// SPDX-License-Identifier: GPL-3.0-or-later
// Counts bit errors frame by frame.
#pragma once

#include "base/base.h"

typedef struct {
    uint64_t bits;
    uint64_t bit_errors;
    uint64_t frames;
    uint64_t frame_errors;
    uint64_t squared_errors; ///< The sum over frames of their errors squared: it shows clusters.
} fc_error_counts;

typedef struct {
    fc_error_counts counts; ///< Bits count at once, and frames when they are whole.
    size_t frame_bits;
    size_t position;   ///< Bits into the current frame,
    size_t errors;     ///< and its errors so far.
    size_t last_frame; ///< Errors in the last whole frame.
} fc_error_counter;

/// Compares the lowest bits of `count` bytes, which end within the frame. Returns whether they
/// complete it.
bool fc_error_counter_add(fc_error_counter* counter,
                          const uint8_t* sent,
                          const uint8_t* received,
                          size_t count);
