// SPDX-License-Identifier: GPL-3.0-or-later
// From a peak of the detector to all that the preamble tells.
#pragma once

#include "sync/detector.h"
#include "sync/tracker.h"

typedef struct fc_acquisition fc_acquisition;

/// The most taps that it gives a channel: echoes over an eighth of a symbol, and some to either
/// side, which make up the fractions of their delays.
size_t fc_estimated_taps(const fc_sync_config* config);

/// How many of them may come before the first path: a skirt, and the width of the path's own peak.
size_t fc_estimated_lead(const fc_sync_config* config);

fc_acquisition* fc_acquisition_create(fc_pool* pool, const fc_sync_config* config);

/// At the scale of the aligned samples.
typedef struct {
    int64_t position;  ///< Of the preamble's start in the stream, by the strongest path.
    float noise_power; ///< Of a sample, were the noise everywhere as it is on the carriers.
    float power_gain;  ///< The channel's, in the mean over the carriers.
} fc_acquired;

/// Starts the tracker on the burst. Returns false if there is no preamble.
bool fc_acquire(fc_acquisition* acquisition,
                fc_tracker* tracker,
                fc_excerpt stream,
                fc_peak peak,
                fc_acquired* found);

/// Later symbols may show a clock offset that has blurred the preamble. Then it trains the tracker
/// again, which so returns to the preamble's end, and returns true.
bool fc_reacquire(fc_acquisition* acquisition,
                  fc_tracker* tracker,
                  fc_excerpt stream,
                  fc_acquired* found);

/// The preamble as the tracker knows it.
fc_known fc_acquisition_preamble(const fc_acquisition* acquisition);
