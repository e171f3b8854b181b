// SPDX-License-Identifier: GPL-3.0-or-later
// Smooths a few noisy measurements of something that drifts, as a Gaussian process (Rasmussen and
// Williams 2006, algorithm 2.1).
#pragma once

#include "base/base.h"

#define FC_MAX_TRACKED_SYMBOLS 32

/// What is expected of it: an offset at the time 0, a slope, and a random walk from then on. Each
/// is a variance, the last two for a unit of time.
typedef struct {
    double offset, slope, walk;
} fc_drift;

typedef struct {
    size_t count;
    double times[FC_MAX_TRACKED_SYMBOLS]; ///< Rising from 0 on, in symbols.
    double variances[FC_MAX_TRACKED_SYMBOLS];
    double values[FC_MAX_TRACKED_SYMBOLS];
} fc_series;

/// Replaces the values by their posterior means. Where they stray further than expected, it takes
/// the jump at the start and the faster walk that make them likeliest.
void fc_smooth(fc_series* series, fc_drift expected);
