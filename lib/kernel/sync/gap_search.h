// SPDX-License-Identifier: GPL-3.0-or-later
// Finds how many samples a stream has lost within a burst, by correlating what arrived in a frame's
// place with the pilots of the symbols that follow.
#pragma once

#include "sync/pilot_meter.h"

/// The longest gap that is found, in symbols.
#define FC_MAX_GAP_SYMBOLS 160

typedef struct fc_gap_search fc_gap_search;

fc_gap_search*
fc_gap_search_create(fc_pool* pool, fc_pilot_meter* meter, fc_frame_shape frame, size_t most_taps);

/// The burst has `following` symbols after the run. Returns whether it has found the pilots, and
/// then how many samples too early: 0 if none is lost.
bool fc_find_gap(fc_gap_search* search,
                 const fc_tracker* tracker,
                 fc_excerpt stream,
                 fc_pilot_run run,
                 size_t following,
                 int64_t* samples);
