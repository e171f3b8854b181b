// SPDX-License-Identifier: GPL-3.0-or-later
// The interface of a repair method. A new method is one file in methods/, and a line in method.c.
#pragma once

#include "model/replay.h"
#include "repair/interference.h"
#include "repair/siso.h"

/// What a method's state is made for.
typedef struct {
    const fc_model* model;
    fc_frame_shape shape;
    const fc_code_config* code;
    uint64_t training_frames;
} fc_method_setup;

/// One correction of a frame.
typedef struct {
    const fc_frame* frame;
    const fc_window* window; ///< With the guesses for its neighbors.
    fc_siso* siso;
    fc_replay* replay;
    fc_canceler* canceler; ///< NULL unless the frame's leakage is to be canceled.

    /// What the next demapping sees: points of unit gain, and 1 over the variance of each. For a
    /// method that `uses_priors`, they hold what the last one saw.
    fc_complex* points;
    float* precisions;
} fc_correction;

typedef struct fc_method {
    const char* name;
    fc_guess guess;
    bool uses_priors;     ///< Whether the demapper gets the decoder's extrinsics.
    bool cancels_leakage; ///< Whether `correct` takes that step itself, and by default.
    bool beats_linear;    ///< Whether it can win more than the distortion has cost.
    bool trains;          ///< Whether it learns from training frames.

    // Each function may be NULL.

    /// Refuses a link on which the method has no meaning.
    fbmcclip_status (*check)(const fc_model_config* model,
                             const fc_code_type* code,
                             const char* name);

    /// Why it can do worse than no repair on a link that distorts, and what to take; else NULL.
    const char* (*weakness)(const fc_model_config* model, const fc_code_type* code);

    /// Its state. Methods with the same function share one.
    void* (*create)(fc_pool* pool, const fc_method_setup* setup);

    /// Before each demapping: the demapper to take in place of the constellation's own.
    const fc_demapper* (*demapper)(void* state, const fc_frame* frame, fc_replay* replay);

    /// From the guesses, writes the points and their precisions. Returns a figure near 1 that
    /// settles as the guesses do, or NaN to leave that to the guess's power.
    float (*correct)(void* state, const fc_correction* correction);
} fc_method;

extern const fc_method fc_bnc, fc_gamp, fc_dar, fc_hard_turbo_dar, fc_turbo_dar, fc_bicm_id,
    fc_td_bicm, fc_imi, fc_imi_centroid;

const char* fc_method_name(size_t index);
const fc_method* fc_method_named(const char* name);
size_t fc_method_index(const fc_method* method);

fbmcclip_status
fc_method_check(const fc_method* method, const fc_model_config* model, const fc_code_type* code);

/// Of those that the link allows, the one that makes the fewest errors.
const fc_method* fc_best_method(const fc_model_config* model, const fc_code_type* code);

/// By fc_method_index(), for every method that the link allows, so that a running receiver can
/// switch. Memory that is never used costs nothing.
void** fc_method_states_create(fc_pool* pool, const fc_method_setup* setup);

/// The weakness of every method that guesses the nearest points.
const char* fc_weakness_of_nearest(const fc_model_config* model, const fc_code_type* code);
