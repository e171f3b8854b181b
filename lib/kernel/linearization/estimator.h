// SPDX-License-Identifier: GPL-3.0-or-later
// A far receiver's estimate of the sender's amplifier. It sums the evidence of frames, notices a
// change of sender, and decides which frames are worth the work. It knows no waveform and no code,
// so one serves any number of loops, on one thread. repair/loop.h says how they use it.
#pragma once

#include "linearization/evidence.h"

typedef struct fc_estimator fc_estimator;

typedef struct {
    /// The highest drive of a signal whose peaks are not cut, as in fc_levels. Only ratios between
    /// drives count. The curve reaches 10 dB above that signal's RMS.
    float saturation_ratio;

    /// Whether the channel's taps are estimated from the signal, and so hold the amplifier's mean
    /// gain, its phase and its filter. Only the curve's shape is then learned.
    bool is_channel_estimated;
} fc_estimator_config;

/// It starts with a linear amplifier.
fc_estimator* fc_estimator_create(fc_pool* pool, fc_estimator_config config);

/// What the loops repair with. It changes seldom, as each then calibrates anew.
typedef struct {
    fc_estimator_config config;
    double max_input; ///< Of the curve, over the saturation that the levels count from.
    fc_hammerstein model;
    uint32_t revision; ///< 0 at first. It rises with each change.
} fc_estimate;

const fc_estimate* fc_estimate_of(const fc_estimator* estimator);

/// A curve as a fitted model without memory, whose input is in the same unit.
fbmcclip_amplifier_model fc_curve_as_model(const fc_hammerstein* model, double max_input);

/// How well a frame's points are known.
typedef enum {
    FC_FRAME_FAILED,    ///< Its checks fail, or its guess is soft.
    FC_FRAME_UNCHECKED, ///< Its code cannot tell.
    FC_FRAME_CERTAIN,
} fc_certainty;

/// What costs next to nothing to say about a frame.
typedef struct {
    fc_certainty certainty;
    size_t points;
    float error;      ///< The power on a carrier that is not its guessed points,
    float distortion; ///< and how much of it the estimate accounts for.
} fc_frame_summary;

/// Call it for every frame. Returns whether to work out its evidence.
bool fc_estimator_wants(fc_estimator* estimator, fc_frame_summary frame);

/// What the amplifier was sent in a frame, in the unit of `max_input`.
typedef struct {
    float rms, peak;
} fc_drive;

/// Takes the evidence of the frame that it last wanted, about the model itself, and changes it.
/// Returns whether the estimate has changed.
bool fc_estimator_add(fc_estimator* estimator,
                      fc_evidence* evidence,
                      fc_certainty certainty,
                      fc_drive drive);

/// For a sender that says it has changed: forgets the evidence, and looks at the next frames.
void fc_estimator_renew(fc_estimator* estimator);

/// The curve by all the evidence so far, with a gain of 1 for small signals, up to a tenth beyond
/// the largest input. It has no sample rate, and the whole band. False while the amplifier seems
/// linear.
bool fc_estimator_read(const fc_estimator* estimator, fbmcclip_amplifier_model* model);
