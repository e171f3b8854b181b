// SPDX-License-Identifier: GPL-3.0-or-later
// One loop's share in learning the amplifier: the transmit models that it repairs with. There is
// one without an amplifier, so that a linear link costs nothing, and one for each rate of the
// curve.
#pragma once

#include "repair/observer.h"
#include "repair/passes.h"

typedef struct fc_learning fc_learning;

/// `replay` and `workspace` are the loop's own, for the transmitter alone.
fc_learning* fc_learning_create(fc_pool* pool,
                                const fc_repair_config* config,
                                fc_replay* replay,
                                fc_workspace* workspace);

/// The model of a loop that repairs an amplifier which it has learned.
fc_model_config fc_learning_model(fc_model_config transmitter, size_t rate);

/// The most neighbors that any of its replays takes on each side.
size_t fc_learning_context(const fc_learning* learning);

/// Takes over the estimate, scaled to a gain of 1 at these levels. Returns whether that was news.
bool fc_learning_update(fc_learning* learning, fc_levels levels);

/// Of the model in use.
fc_replay* fc_learning_replay(const fc_learning* learning);

/// The sender's levels as that model counts them.
fc_levels fc_learning_levels(const fc_learning* learning, fc_levels levels);

fc_response fc_learning_response(const fc_learning* learning);

/// As fc_loop_learn_behind(), for the frame at hand.
bool fc_learning_observe(fc_learning* learning,
                         const fc_window* window,
                         bool is_certain,
                         fc_response undone);
