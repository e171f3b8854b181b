// SPDX-License-Identifier: GPL-3.0-or-later
// A channel for each symbol of a frame, where paths move against each other. The pilots are too few
// to tell every tap, but enough for the paths that the preamble has shown: this is the Wiener
// estimate, with each tap's power there as the prior of its change.
#pragma once

#include "sync/pilot_meter.h"

typedef struct fc_fading fc_fading;

fc_fading* fc_fading_create(fc_pool* pool, size_t pilots, size_t most_taps);

/// Learns where the paths are from a channel that the burst has had. Earlier ones count `kept`
/// times.
void fc_fading_note(fc_fading* fading, fbmcclip_taps taps, float kept);

typedef struct {
    const fc_complex*
        taps; ///< For each symbol in turn. NULL if no path has moved against the others.
    size_t symbols;
    fc_burst_alignment alignment; ///< That they hold for.
    float error;  ///< The power that is expected of their error, over that of the taps.
    bool is_deep; ///< Whether a steady channel has little chance.
} fc_fade;

fc_fade fc_fade_of(fc_fading* fading, const fc_tracker* tracker, const fc_pilot_reading* reading);
