// SPDX-License-Identifier: GPL-3.0-or-later
// A channel for each symbol of a frame, where paths move against each other. The pilots are too few
// to tell every tap, but enough for the paths that the preamble has shown: this is the Wiener
// estimate, with each tap's power there as the prior of its change.
#pragma once

#include "sync/pilot_meter.h"

typedef struct fc_fading fc_fading;

fc_fading* fc_fading_create(fc_pool* pool, size_t pilots, size_t most_taps);

/// For a burst that has started on this channel.
void fc_fading_start(fc_fading* fading, fbmcclip_taps taps);

/// The taps for each symbol of the reading in turn, once the tracker's wander is undone. NULL if
/// the pilots do not contradict the tracker's own.
const fc_complex*
fc_fading_taps(fc_fading* fading, const fc_tracker* tracker, const fc_pilot_reading* reading);
