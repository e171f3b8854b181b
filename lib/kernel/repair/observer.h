// SPDX-License-Identifier: GPL-3.0-or-later
// Turns a decoded frame into evidence about the sender's amplifier, whether its points are certain
// or only guessed. docs/receiver.md has the method.
#pragma once

#include "repair/regressors.h"
#include "repair/siso.h"

typedef struct fc_observer fc_observer;

/// For a model without an amplifier. A symbol is sent with `context` neighbors on each side.
fc_observer* fc_observer_create(fc_pool* pool,
                                const fc_model* model,
                                fc_frame_shape shape,
                                size_t context,
                                fc_estimator* estimator);

/// The Bussgang gain of the estimate's curve at these levels, on seeded symbols.
fc_complex fc_observer_mean_gain(fc_observer* observer, fc_levels levels);

/// The linear part of an amplifier, which belongs with the channel's taps.
typedef struct {
    fc_complex gain;                   ///< The curve's mean gain.
    fc_complex taps[FC_RESPONSE_TAPS]; ///< As in fc_hammerstein.
} fc_response;

/// A frame that has a guess.
typedef struct {
    const fc_window* window; ///< With it at hand.
    fc_siso* siso;
    fc_certainty certainty;
    fc_response undone; ///< By its equalizer.
} fc_observed_frame;

/// Gives the estimator the frame's evidence, if that wants it. Returns whether the estimate has
/// changed.
bool fc_observe(fc_observer* observer, fc_observed_frame observed);
