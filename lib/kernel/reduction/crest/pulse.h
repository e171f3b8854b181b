// SPDX-License-Identifier: GPL-3.0-or-later
// The cancellation pulse: the sum of a windowed sinc for each band, with a height of 1.
#pragma once

#include "base/pool.h"
#include "reduction/crest/plan.h"

/// A pulse's top can lie at this many steps from one sample to the next.
#define FC_PULSE_STEPS 8

/// Zeros on each side of a pulse's taps, so that it can be added in whole, aligned vectors.
#define FC_PULSE_PADDING 16

typedef struct {
    size_t reach;         ///< Taps on each side of the middle one.
    size_t stride;        ///< From one step's taps to the next's.
    fc_complex* taps;     ///< For each step from half a sample early to half a sample late.
    double share_in_band; ///< Of its energy. The rest, in the skirts, is no EVM.
} fc_crest_pulse;

fc_crest_pulse* fc_crest_pulse_create(fc_pool* pool, const fc_crest_plan* plan);

/// The taps whose top is `offset` of a sample, from -0.5 to 0.5, after the middle one. That tap is
/// real, so the pulse takes its phase from the sample there.
static inline const fc_complex* fc_crest_pulse_at(const fc_crest_pulse* pulse, float offset)
{
    return pulse->taps +
           (size_t)(offset * FC_PULSE_STEPS + (FC_PULSE_STEPS + 1) / 2.0F) * pulse->stride;
}
