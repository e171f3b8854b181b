// SPDX-License-Identifier: GPL-3.0-or-later
// Holds the segments that wait to be cut, surveys them, and gives each its level and its cut.
#pragma once

#include "base/pool.h"
#include "reduction/crest/plan.h"

typedef struct fc_lookahead fc_lookahead;

/// `extra` segments may enter beyond the depth before the next is taken.
fc_lookahead* fc_lookahead_create(fc_pool* pool, const fc_crest_plan* plan, size_t extra);

/// The segments that must have entered before the first can be taken.
size_t fc_lookahead_depth(const fc_lookahead* lookahead);

/// For the segments that enter from now on.
void fc_lookahead_aim(fc_lookahead* lookahead, fc_crest_target target);

/// Where to write the next segment, before fc_lookahead_enter().
fc_complex* fc_lookahead_slot(fc_lookahead* lookahead);
void fc_lookahead_enter(fc_lookahead* lookahead);

/// The segment that entered last lies behind the burst's end. All before it may now be taken.
void fc_lookahead_end(fc_lookahead* lookahead);

/// The next segment, with its peaks cut. It lasts until the next call.
const fc_complex* fc_lookahead_take(fc_lookahead* lookahead);

/// Once all of a burst is taken: starts the next from silence, and keeps the levels.
void fc_lookahead_next_burst(fc_lookahead* lookahead);
void fc_lookahead_reset(fc_lookahead* lookahead);
