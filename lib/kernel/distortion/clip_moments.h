// SPDX-License-Identifier: GPL-3.0-or-later
// What a clipper's distortion d(z) = clip(z) - gain * z does to a sample that is known only as
// z ~ CN(p, variance). In coordinates turned so that p is real, that depends on |p| and the
// variance.
#pragma once

#include "base/pool.h"

typedef struct {
    float tangential;  ///< E[d Im d / d Im z]. By symmetry, E[d] is this times p.
    float excess;      ///< E[d Re d / d Re z] less that.
    float variance;    ///< E|d - E[d]|^2
    float slope_power; ///< The mean of the two slopes squared.
} fc_moments;

/// Entries in a curve. Entry i is for the magnitudes whose r / (r + level) is i / FC_MOMENT_STEPS
/// and up, which covers them all. That fine, a nearest entry errs by under -55 dB.
#define FC_MOMENT_STEPS 1024

/// Fills a curve of FC_MOMENT_STEPS + 1 entries, from a table that is made on the first call.
void fc_clip_moments(float level, float gain, float variance, fc_moments* curve);

/// The power of d for a Gaussian signal of power 1 (Kollár and Horváth 2012, eq. 11 to 13).
double fc_clip_distortion_power(double clip_ratio);
