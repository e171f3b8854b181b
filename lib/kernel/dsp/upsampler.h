// SPDX-License-Identifier: GPL-3.0-or-later
// Raises the sample rate by a whole factor, with a polyphase filter that keeps the given samples.
#pragma once

#include "base/pool.h"
#include "simd/dispatch.h"

#define FC_PHASES_AT_ONCE 2

/// The taps of phase `factor` - p are those of phase p backward. So both come from the sum and the
/// difference of each two samples that lie equally far from the middle, and these are their
/// weights.
typedef struct {
    float even, odd;
} fc_folded_tap;

typedef struct {
    size_t factor, reach, count;
    fc_folded_tap* taps; ///< `reach` for each phase from 1 to half the factor, and then zeros.
} fc_upsampler;

/// Samples on each side that a value is made from, for a signal within `edge` cycles a sample of 0.
size_t fc_upsampler_reach(size_t factor, double edge);

/// For a factor of 2 or more, and `count` samples a call.
fc_upsampler* fc_upsampler_create(fc_pool* pool, size_t factor, size_t reach, size_t count);

/// Writes `factor` * `count` samples. It reads `reach` more on each side of the input.
FC_DECLARE_LOOP(
    void, fc_upsample, const fc_upsampler* upsampler, const fc_complex* in, fc_complex* out);
