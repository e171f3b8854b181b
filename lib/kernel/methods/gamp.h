// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of GAMP that run on vectors. gamp.c says what they mean.
#pragma once

#include "distortion/moments.h"
#include "mapping/demapper.h"
#include "receiver/frame.h"
#include "simd/arrays.h"

/// The second observation of the points, in the form in which observations add up: its precision,
/// which is one for the frame, and its points times that.
typedef struct {
    float precision;
    fc_complex* weighted; ///< From fc_retract to fc_renew_evidence, the centers take their place.
} fc_evidence;

/// Means over the points of a frame.
typedef struct {
    float uncertainty;
    float following; ///< The uncertainty times the observation's precision.
    float noise;     ///< The noise power times that precision.
} fc_doubt;

FC_DECLARE_LOOP(fc_doubt, fc_mean_doubt, const fc_frame* frame, fc_observation seen);

/// How much of each pull on the guess to take back.
typedef struct {
    float of_evidence;
    float of_observation;
} fc_retraction;

/// centers = guess - uncertainty * pull, where an observation pulls by precision * (point - guess).
/// Returns the energy of what it took back of the pull of `seen`.
FC_DECLARE_LOOP(float,
                fc_retract,
                const fc_frame* frame,
                fc_observation seen,
                fc_evidence evidence,
                fc_retraction shares);

/// A nonlinearity, as it acts on the samples that are guessed.
typedef struct {
    const fc_complex* samples;
    size_t count;
    float level;
    const fc_moments* curve;
} fc_guessed;

/// Sums or means of the moments of the same names.
typedef struct {
    float variance;
    float slope_power;
} fc_spread;

/// Writes each sample's expected distortion, and returns the sums over the samples.
FC_DECLARE_LOOP(fc_spread, fc_expect_distortion, fc_guessed guessed, fc_complex* distortion);

/// Means over the points of an observation.
typedef struct {
    float sharpness; ///< Of (1 - variance * precision) * precision.
    float misfit;    ///< Of the expected squared error times the precision: 1 if that is right.
} fc_fit;

/// means = precisions * (points - means)
FC_DECLARE_LOOP(
    fc_fit, fc_weigh_residuals, fc_observation seen, fc_complex* means, const float* variances);

/// Scales the part of each residual that lies along its sample, and the part across, by their
/// slopes.
FC_DECLARE_LOOP(void, fc_apply_slopes, fc_guessed guessed, fc_complex* residuals);

/// Makes the evidence precision * centers + the residuals, and merges it into an observation.
FC_DECLARE_LOOP(void,
                fc_renew_evidence,
                fc_evidence evidence,
                fc_term residuals,
                fc_complex* points,
                float* precisions,
                size_t count);
