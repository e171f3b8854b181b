// SPDX-License-Identifier: GPL-3.0-or-later
// Predistortion with the far receiver as its feedback path. That sees the predistorter and the
// amplifier together, so each round undoes what the last has left. A revision ties its curve to
// the predistorter that it was measured behind.
#pragma once

#include "arq/frames.h"

/// The receiver's estimator of the amplifier.
typedef struct {
    void (*renew)(void* context); ///< NULL if there is none.
    bool (*read)(void* context, fbmcclip_amplifier_model* model);
    void* context;
} fc_curve_source;

/// The receiver's half. It starts as zeros.
typedef struct {
    double bursts; ///< Heard since the revision began, or since the last curve; in usual ones.
    bool is_due;
    fc_curve_frame frame;
} fc_curve_reporter;

/// At the end of each burst, with the revision in its status.
void fc_follow_revision(fc_curve_reporter* reporter, fc_curve_source source, uint8_t revision);

/// The sender's half.
typedef struct {
    fc_gain_curve applied, target;
    size_t steps;     ///< That are left from the one to the other.
    uint8_t revision; ///< Never 0.
    double max_drive; ///< Over the full scale; at least 1.
} fc_far_predistorter;

/// It starts flat.
fc_far_predistorter fc_far_predistorter_of(double max_drive);

/// Ignores a curve of another revision, and one that no amplifier would give.
void fc_follow_curve(fc_far_predistorter* predistorter, const fc_curve_frame* frame);

/// Once for each burst. Returns the revision for its status.
uint8_t fc_step_predistorter(fc_far_predistorter* predistorter);

/// At an amplitude over the full scale. Beyond 1, it is that at 1.
fc_complex fc_curve_gain(const fc_gain_curve* curve, float amplitude);
