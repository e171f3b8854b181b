// SPDX-License-Identifier: GPL-3.0-or-later
// The receive loop: a front end, the window of frames that it has equalized, and the passes over
// each. With threads, the output is that of a single one. So frames that need their neighbors'
// guesses, as SMT's do, are still corrected in turn, and only their first pass runs beside that.
#pragma once

#include "repair/front_end.h"
#include "repair/observer.h"
#include "repair/passes.h"

typedef struct fc_loop fc_loop;

/// It calibrates when it first meets these levels or others. NULL if the model is.
fc_loop* fc_loop_create(fc_pool* pool, const fc_repair_config* config, fc_levels levels);
void fc_loop_reset(fc_loop* loop);

fc_front_end* fc_loop_front_end(fc_loop* loop);

/// Waits until no other thread works, so that the model may change.
void fc_loop_pause(fc_loop* loop);

/// The frame that was decoded last, and its points as they were demapped last.
typedef struct {
    const fc_frame* frame;
    fc_observation corrected;
    bool is_done; ///< By the decoder's checks. With threads it is not known.
} fc_decoded;

fc_decoded fc_loop_latest(const fc_loop* loop);

// For a stream. Both return whether a frame came out, and then have written its bits.

/// Takes up to a frame of samples.
bool fc_loop_execute(
    fc_loop* loop, const fc_complex* samples, size_t count, fc_passes passes, uint8_t* bits);

/// Once the stream has ended. After the last frame it resets.
bool fc_loop_flush(fc_loop* loop, fc_passes passes, uint8_t* bits);

// For a caller that feeds the front end itself, and may try a frame again. There is one thread.

const fc_window* fc_loop_window(const fc_loop* loop);

/// What the transmitter does at these levels.
fc_bussgang fc_loop_calibrate(fc_loop* loop, fc_levels levels);

/// Takes in a frame of so many symbols, which the front end has ready.
fc_frame* fc_loop_admit(fc_loop* loop, size_t symbols);

/// Works on the frame at hand, and stays there.
fc_outcome fc_loop_run(fc_loop* loop, fc_passes passes, uint8_t* bits);

/// The best guess at it.
const fc_complex* fc_loop_guess(fc_loop* loop, const fc_method* method);

/// Forgets it and the frames after it, so that they can enter again.
void fc_loop_rewind(fc_loop* loop);

/// Moves on from it, knowing that these cells were sent so, and rewinds.
void fc_loop_accept(fc_loop* loop, const fc_method* method, fc_symbol sent, fc_cells cells);

// For a loop whose config has an estimator. It repairs with the estimate at a mean gain of 1 and a
// mean phase of 0, and leaves the true ones to the channel's taps. So the caller's model and levels
// stay those of the transmitter alone, and `saturation_ratio` only tells drives apart.

/// Takes over the estimate for frames at these levels, which takes tens of ms if that has changed,
/// and else no time. Returns whether it had: fc_loop_calibrate() then has another result, and a
/// frame that has failed is worth another run.
bool fc_loop_update(fc_loop* loop, fc_levels levels);

/// Offers the estimator the frame that was run last, by passes that keep their guess. If it is
/// certain, that guess is right, or fc_loop_accept() has replaced it. Call this before the next
/// frame enters, on a loop that is up to date. Most calls cost next to nothing. Returns whether the
/// estimate has changed.
bool fc_loop_learn(fc_loop* loop, bool is_certain);

/// The transmit model that it repairs with. Its amplifier is NULL while that seems linear.
const fc_model* fc_loop_model(const fc_loop* loop);

/// These levels as that model takes them.
fc_levels fc_loop_levels(const fc_loop* loop, fc_levels levels);

// Where the channel is given and not estimated, the caller adds the linear part to its taps.

/// As of the last update.
fc_response fc_loop_response(const fc_loop* loop);

/// As fc_loop_learn(), for a frame whose taps held this response, which may be an earlier one.
bool fc_loop_learn_behind(fc_loop* loop, bool is_certain, fc_response undone);
