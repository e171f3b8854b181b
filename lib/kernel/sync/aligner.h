// SPDX-License-Identifier: GPL-3.0-or-later
// Undoes what lies between two radios besides the channel: spurs, gain, and the offsets of the
// carrier and of the sample clock.
#pragma once

#include "base/pool.h"
#include "sync/excerpt.h"
#include "sync/spurs.h"
#include "sync/trend.h"
#include "sync/wander.h"

/// Stream samples on either side of a position that go into the sample there.
#define FC_ALIGNER_REACH 16

/// The evidence for a random walk of the phase: misfit = count + the walk's rate * exposure.
typedef struct {
    double misfit, count, exposure;
} fc_walk;

/// How a burst lies in the stream. Its time counts the transmitter's samples.
typedef struct {
    int64_t origin; ///< The position of time 0, but for the delay.
    fc_trend delay; ///< In samples.
    fc_trend phase; ///< In radians. It is over the delayed time, so a new delay leaves it right.
    fc_walk walk;
    fc_spurs spurs;
    float gain;              ///< Brings the preamble to a power near 1.
    fc_complex sender_image; ///< Not undone here, as it has passed the channel.
    fc_wander wander;
} fc_burst_alignment;

static inline double fc_delayed(const fc_burst_alignment* alignment, double time)
{
    return time + fc_trend_at(&alignment->delay, time);
}

/// The position in the stream of a time in the burst, rounded down.
int64_t fc_position_at(const fc_burst_alignment* alignment, double time);

typedef struct fc_aligner fc_aligner;

fc_aligner* fc_aligner_create(fc_pool* pool);

/// Writes the burst's samples from `time` on.
void fc_align(fc_aligner* aligner,
              const fc_burst_alignment* alignment,
              fc_excerpt stream,
              int64_t time,
              fc_complex* out,
              size_t count);
