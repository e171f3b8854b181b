// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of GAMP that run on vectors. docs/gamp.md derives them.
#pragma once

#include "amplifier/moments.h"
#include "mapping/demapper.h"
#include "repair/frame.h"
#include "simd/arrays.h"

/// Eq. 3. Takes this share of the Onsager term out of the frame's guess, and returns the variance
/// of the points around those centers.
FC_DECLARE_LOOP(float,
                fc_find_centers,
                const fc_frame* frame,
                fc_observation received,
                float damping,
                fc_complex* centers);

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
    float precision; ///< Of the residuals: the mean of (1 - variance * precision) * precision.
    float misfit;    ///< Of the expected squared error times the precision: 1 if that is right.
} fc_fit;

/// means = precisions * (points - means)
FC_DECLARE_LOOP(
    fc_fit, fc_weigh_residuals, fc_observation received, fc_complex* means, const float* variances);

/// Scales the part of each residual that lies along its sample, and the part across, by their
/// slopes.
FC_DECLARE_LOOP(void, fc_apply_slopes, fc_guessed guessed, fc_complex* residuals);

/// One Newton step from the centers. Its points times its precision are the centers times that,
/// plus the score.
typedef struct {
    float precision;
    const fc_complex* centers;
    fc_term score;
} fc_second_observation;

FC_DECLARE_LOOP(void,
                fc_merge_observations,
                fc_second_observation second,
                fc_complex* points,
                float* precisions,
                size_t count);
