// SPDX-License-Identifier: GPL-3.0-or-later
// The passes over one frame: guess the symbols, replay what the transmitter did to them, correct
// the observation, and guess again. This is the loop of Kollár and Horváth (2012),
// in which a method says how to guess and how to correct.
//
// SMT has no frame edges, so a frame is corrected with its neighbors' guesses: the final ones of
// the frames before it, and first, uncorrected ones of those after it.
#pragma once

#include "linearization/estimator.h"
#include "repair/method.h"

/// What the first pass divides the observation by: nothing, the root of its relative power, or its
/// gain.
typedef enum {
    FC_SHRINKAGE_AUTO,
    FC_SHRINKAGE_NONE,
    FC_SHRINKAGE_POWER,
    FC_SHRINKAGE_GAIN
} fc_shrinkage;

/// Whether what symbols leak into each other is canceled. With auto, that is up to the method.
typedef enum { FC_INTERFERENCE_AUTO, FC_INTERFERENCE_KEEP, FC_INTERFERENCE_CANCEL } fc_interference;

typedef struct {
    const fc_model* model;
    fc_frame_shape shape;
    fc_equalizer_config equalizer;
    fc_siso_config siso;
    fc_shrinkage shrinkage;
    fc_interference interference;
    uint64_t training_frames;
    size_t threads;

    /// NULL, or the loop learns the amplifier. It then has one thread, and a model without one.
    fc_estimator* estimator;
} fc_repair_config;

/// Which passes to make. Pass 0 is the uncorrected one. They stop early once the decoder says that
/// the frame is done, or the guess has settled.
typedef struct {
    const fc_method* method;
    size_t first, last;
    double tolerance;
    bool keeps_guess; ///< Whether the last pass must leave a guess too.
} fc_passes;

typedef struct {
    bool is_done;       ///< By the decoder's checks.
    size_t corrections; ///< The number of the last pass.
} fc_outcome;

/// All that one thread needs to work on a frame.
typedef struct fc_workspace fc_workspace;

/// NULL if `replay` or `equalizer` is.
fc_workspace* fc_workspace_create(fc_pool* pool,
                                  const fc_repair_config* config,
                                  fc_replay* replay,
                                  fc_equalizer* equalizer);

fc_siso* fc_workspace_siso(const fc_workspace* workspace);

/// The methods' states, which are made for the model of its replay.
void** fc_workspace_states(const fc_workspace* workspace);

/// From now on it repairs with another model of the same link.
void fc_workspace_switch(fc_workspace* workspace, fc_replay* replay, void** states);

/// Decodes the frame at hand.
fc_outcome
fc_run_passes(fc_workspace* workspace, const fc_window* window, fc_passes passes, uint8_t* bits);

/// Whether those passes would touch the frame's neighbors.
bool fc_needs_neighbors(const fc_workspace* workspace, const fc_window* window, fc_passes passes);

/// Makes the first guess at a frame, unless this method has made one.
void fc_guess_first(fc_workspace* workspace, fc_frame* frame, const fc_method* method);

/// What the last pass demapped, which was of this frame.
fc_observation fc_last_demapped(const fc_workspace* workspace, const fc_frame* frame);
