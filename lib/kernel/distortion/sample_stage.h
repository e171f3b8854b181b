// SPDX-License-Identifier: GPL-3.0-or-later
// What is done to a stream sample by sample: clipping, amplifying, or one after the other.
#pragma once

#include "amplifier/amplifier.h"
#include "waveform/pulse_shapes.h"
#include "waveform/waveform.h"

/// Levels belong to a symbol, and an SMT symbol has its bulk some periods after its start. So a
/// period meets the levels that were given that many periods before.
typedef struct {
    bool clips;
    const fc_amplifier* amplifier; ///< Or NULL.
    const fbmcclip_link* received; ///< If not NULL, the output is turned as its receiver turns it.

    float rms;
    size_t period;
    size_t lag;
    uint64_t position; ///< Samples since the reset.
    fc_levels levels[FC_MAX_OVERLAP];
    fc_levels turned_for;
    fc_complex turn;
} fc_sample_stage;

/// That many periods: half the tail, rounded.
size_t fc_level_lag(fc_geometry geometry);

/// A stage that only clips, or that only copies.
fc_sample_stage fc_sample_stage_of(fc_geometry geometry, bool clips);

/// A stage that is the link's amplifier, if it has one.
bool fc_amplifying_stage_init(fc_sample_stage* stage, fc_pool* pool, const fbmcclip_link* link);

/// The input's mean power, which levels are relative to.
fbmcclip_status fc_check_reference_power(double power);
void fc_sample_stage_set_power(fc_sample_stage* stage, double power);

void fc_sample_stage_reset(fc_sample_stage* stage);

/// `levels` are those of the symbols that start within these samples. A sample that is not finite
/// becomes 0.
void fc_sample_stage_execute(
    fc_sample_stage* stage, const fc_complex* in, fc_levels levels, fc_complex* out, size_t count);
