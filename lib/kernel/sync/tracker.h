// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a burst's phase, timing, DC and channel, by comparing what was received with what was
// sent: the preamble at first, and then the symbols that were decoded.
#pragma once

#include "sync/aligner.h"
#include "sync/channel_fit.h"
#include "sync/preamble.h"

/// Samples that were sent, at the scale at which the preamble has an amplitude of 1. They have a
/// past of as many samples as the channel has taps.
typedef struct {
    const fc_complex* samples;
    size_t count;
    int64_t time; ///< Of the first.
} fc_known;

/// How far a block of samples is off its prediction, and 1 over the variance of each figure.
typedef struct {
    double time;
    double phase, phase_weight;
    double delay, delay_weight;
} fc_offsets;

typedef struct {
    const fc_sync_config* config;
    fc_aligner* aligner;
    fc_channel_fit* channel;
    fc_burst_alignment alignment;
    fc_burst_alignment certain; ///< The same without any guess at the next stretch.
    double dc_samples;          ///< How many its estimate rests on.

    /// Of the last comparison:
    fc_complex* predicted;
    fc_complex* residual;
    fc_offsets* blocks;
    fc_complex* scratch;
} fc_tracker;

fc_tracker* fc_tracker_create(fc_pool* pool,
                              const fc_sync_config* config,
                              size_t most_taps,
                              size_t most_samples);

/// Fits everything anew to the preamble, starting from what it holds. A few passes converge.
void fc_tracker_train(fc_tracker* tracker, fc_excerpt stream, fc_known preamble);

/// Takes phase and timing from a guess at the next stretch, in place of any earlier guess.
void fc_tracker_try(fc_tracker* tracker, fc_excerpt stream, fc_known guess);

/// The same for symbols that are certain, from which it learns the channel and the DC too.
void fc_tracker_follow(fc_tracker* tracker, fc_excerpt stream, fc_known symbols);

/// The standard deviation of the phase that it predicts for a later time, in radians.
double fc_phase_deviation(const fc_tracker* tracker, double time);
