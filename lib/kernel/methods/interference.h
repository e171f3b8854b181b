// SPDX-License-Identifier: GPL-3.0-or-later
// Cancels what symbols leak into each other, by replaying a guess of them through the channel and
// the equalizer.
#pragma once

#include "receiver/loop.h"

typedef struct fc_canceler fc_canceler;

fc_canceler* fc_canceler_create(fc_pool* pool, const fbmcclip_link* link);

/// `loop->corrected` holds the frame's observation at unit gain, less the distortion that a method
/// expects. Takes from it what leaks in from that distortion, and from the guesses of this frame
/// and its neighbors.
void fc_cancel_leakage(fc_loop* loop, const fc_frame* frame);

/// After that, for a method that leaves the leakage in `loop->precisions`: takes it out as far as
/// the guess is sure.
void fc_trust_cancellation(fc_loop* loop, const fc_frame* frame);
