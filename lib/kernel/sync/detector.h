// SPDX-License-Identifier: GPL-3.0-or-later
// Finds where a preamble may start: at a peak of the first chirp's matched filter that stands out
// from the filter's own output around it. So it needs no threshold for any gain or noise.
#pragma once

#include "sync/excerpt.h"
#include "sync/preamble.h"

typedef struct fc_detector fc_detector;

typedef struct {
    int64_t position;
    double frequency; ///< Of the filter that found it, in cycles a sample.
} fc_peak;

fc_detector* fc_detector_create(fc_pool* pool, const fc_sync_config* config);

/// Searches from this position on, as though the stream before it were silent.
void fc_detector_restart(fc_detector* detector, int64_t position);

/// The next step reads the stream up to here, and finds no peak more than three chirps before it.
int64_t fc_detector_horizon(const fc_detector* detector);

/// Searches on, by a chirp's length at most. Returns whether it stopped at a peak.
bool fc_detector_step(fc_detector* detector, fc_excerpt stream, fc_peak* peak);
