// SPDX-License-Identifier: GPL-3.0-or-later
// The two steps of the methods that subtract a replay of their guess.
#pragma once

#include "repair/method.h"

/// Runs a guess through the transmitter, between those for the neighbors. Writes the observation
/// less what came out, and returns how that relates to the guess.
fc_bussgang
fc_subtract_replay(const fc_correction* correction, const fc_complex* guess, fc_complex* rest);

/// With that in the points: puts back the part of the replay that was no distortion, and scales to
/// unit gain. Returns the size of the replay's gain.
float fc_restore_points(const fc_correction* correction, fc_term wanted, fc_bussgang replayed);
