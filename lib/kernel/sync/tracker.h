// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a burst's phase, timing, spurs and channel, by comparing what was received with what was
// sent: the preamble at first, and then the symbols that were decoded.
#pragma once

#include "dsp/fft.h"
#include "sync/aligner.h"
#include "sync/channel_fit.h"
#include "sync/images.h"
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
    double gain; ///< It is as sure as the phase.
} fc_offsets;

typedef struct {
    const fc_sync_config* config;
    fc_aligner* aligner;
    fc_channel_fit* channel;
    fc_burst_alignment alignment;
    fc_burst_alignment certain; ///< The same without any guess at the next stretch.
    fc_image_fit images;
    fc_fft* fft; ///< In which tones are sought.

    /// Of the last comparison:
    fc_complex* predicted;
    fc_complex* residual;
    fc_offsets* blocks;
    size_t block_count;
    fc_complex* scratch;
    fc_complex* with_past; ///< Room for known samples.
} fc_tracker;

fc_tracker* fc_tracker_create(fc_pool* pool,
                              const fc_sync_config* config,
                              size_t most_taps,
                              size_t most_samples);

/// Fits everything anew to the preamble, starting from what it holds. A few passes converge.
void fc_tracker_train(fc_tracker* tracker, fc_excerpt stream, fc_known preamble);

/// Takes phase and timing from a guess at the next stretch, in place of any earlier guess.
void fc_tracker_try(fc_tracker* tracker, fc_excerpt stream, fc_known guess);

/// The same for symbols that are certain, from which it learns the channel and the spurs too.
void fc_tracker_follow(fc_tracker* tracker, fc_excerpt stream, fc_known symbols);

/// Fits the channel anew to symbols that are certain, and leaves all but the spurs: where paths
/// move, their sum tells nothing of the oscillators.
void fc_tracker_refit(fc_tracker* tracker, fc_excerpt stream, fc_known symbols);

/// The mean square by which the last stretch's phase has left its prediction, beyond its noise.
double fc_phase_error(const fc_tracker* tracker);

/// The standard deviation of the phase that it predicts for a later time, in radians.
double fc_phase_deviation(const fc_tracker* tracker, double time);

/// Starts on a stretch with pilots. For each of the times that the wander has, they give a factor,
/// and a delay with its weight. `center` is their mean frequency, in radians a sample.
typedef struct {
    fc_factor* factors;
    const double* delays;
    double delay_weight, center;
} fc_pilot_offsets;

void fc_tracker_wander(fc_tracker* tracker, fc_wander wander, fc_pilot_offsets offsets);

/// If those delays contradict all that it knew of the clock, it starts anew from them and returns
/// true. Phase noise on a chirp looks like a delay, and so can have misled it.
bool fc_tracker_retime(fc_tracker* tracker, const fc_wander* times, fc_pilot_offsets offsets);

/// Moves past such a stretch by its pilots alone.
void fc_tracker_coast(fc_tracker* tracker);

/// The stream has lost so many samples.
void fc_tracker_slip(fc_tracker* tracker, int64_t samples);

/// Finds the spurs anew in a preamble's length of the stream, whose signal counts as noise. Returns
/// those samples without them, which are valid until the tracker's next step.
const fc_complex* fc_tracker_find_spurs(fc_tracker* tracker, fc_excerpt stream, int64_t position);

/// Finds them anew if the samples there contradict them, as after a step of the radio's gain.
void fc_tracker_review_spurs(fc_tracker* tracker, fc_excerpt stream, int64_t position);
