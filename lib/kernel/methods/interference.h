// SPDX-License-Identifier: GPL-3.0-or-later
// Cancels what symbols leak into each other, by replaying a guess of them through the channel and
// the equalizer.
#pragma once

#include "receiver/loop.h"

typedef struct fc_canceler fc_canceler;

fc_canceler* fc_canceler_create(fc_pool* pool, const fbmcclip_link* link);

/// `points` holds the frame's observation at unit gain, less the distortion that a method expects.
/// Takes from it what leaks in from that distortion, from the points `expected`, and from the
/// loop's guesses of the neighboring frames.
void fc_cancel_leakage(fc_loop* loop,
                       const fc_frame* frame,
                       const fc_complex* expected,
                       fc_complex* points);

/// The whole step, after a method's own: cancels the leakage of the frame's guess from
/// `loop->corrected`, and raises `loop->precisions` as far as the guess is sure.
void fc_cancel_guessed_leakage(fc_loop* loop, const fc_frame* frame);
