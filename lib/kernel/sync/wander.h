// SPDX-License-Identifier: GPL-3.0-or-later
// How a burst's gain and phase stray from their steady course within a frame, as its pilots tell.
#pragma once

#include "sync/smoother.h"

/// Symbols after a frame that are tracked with it, as SMT's pulses reach that far.
#define FC_SYMBOLS_AHEAD 4

/// A value for the middle of each symbol. Beyond the first and the last, those hold.
typedef struct {
    size_t count; ///< 0 without pilots.
    int64_t first_time;
    size_t period;
    double phases[FC_MAX_TRACKED_SYMBOLS];    ///< In radians, on straight lines in between.
    double log_gains[FC_MAX_TRACKED_SYMBOLS]; ///< Natural logarithms, each for its own period.
} fc_wander;

static inline double fc_wander_time(const fc_wander* wander, size_t symbol)
{
    return (double)wander->first_time + (double)(symbol * wander->period);
}

double fc_wander_phase(const fc_wander* wander, double time);

/// Multiplies the samples from this time on by it, raised to a power of 1 or -1.
void fc_apply_wander(
    const fc_wander* wander, int power, int64_t time, fc_complex* samples, size_t count);

/// What was received of a symbol over what was expected.
typedef struct {
    double _Complex value;
    double radial, tangential; ///< The variances of its error along it, and across it.
} fc_factor;

/// Fills in a wander that has its times, from a factor for each. The phase is expected to drift so
/// from the time `since` on, and the gain to stay.
void fc_fit_wander(fc_wander* wander, const fc_factor* factors, fc_drift expected, double since);

/// Adds one that may have other times.
void fc_add_wander(fc_wander* wander, const fc_wander* more);
