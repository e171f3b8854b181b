// SPDX-License-Identifier: GPL-3.0-or-later
// The soft-input, soft-output half of the loop: demaps, decodes, and turns the result into a guess.
#pragma once

#include "repair/variance.h"
#include "waveform/pilots.h"

typedef enum {
    FC_GUESS_SOFTLY,          ///< Soft symbols from the odds that the setting `feedback` names,
    FC_GUESS_FROM_EXTRINSICS, ///< or from the extrinsic ones.
    FC_GUESS_SURVIVOR,        ///< The points of the likeliest codeword.
    FC_GUESS_NEAREST,         ///< The nearest points, with their labels. It decodes only for bits.
    FC_GUESS_MOMENTS,         ///< Each point's posterior mean and variance.
    FC_NO_GUESS,
} fc_guess;

/// Runs in the place of fc_decoder_run(), for an EXIT chart to measure what goes in and out.
typedef struct {
    bool (*run)(void* context, fc_decoder* decoder, const fc_frame* frame, fc_request request);
    void* context;
} fc_decoder_probe;

typedef struct {
    fc_code_config code;
    fc_decoding decoding;
    fc_demapping demapping;
    fc_feedback feedback;
    fc_variance variance;
    fc_outer_check check;   ///< May be empty,
    fc_decoder_probe probe; ///< and so may this.

    // For bursts, whose frames are guessed softly and with the variances that are predicted:
    fc_pilots pilots;
    const fc_code_config* shorter; ///< For frames of 1 symbol, of 2, and so on; or NULL.
} fc_siso_config;

typedef struct fc_siso fc_siso;

fc_siso* fc_siso_create(fc_pool* pool,
                        const fc_siso_config* config,
                        const fc_constellation* constellation,
                        fc_frame_shape shape);

/// Whether it can tell when a frame is done.
bool fc_siso_has_checks(const fc_siso* siso);

/// One pass over a frame's points.
typedef struct {
    const fc_complex* points;    ///< Of unit gain.
    float* precisions;           ///< An estimate of the variances replaces them.
    const fc_demapper* demapper; ///< NULL for the constellation's own.
    bool takes_priors;           ///< Whether the demapper gets those of the frame,
    bool gives_priors;           ///< and whether a guess renews them.
    bool resumes, is_interim;    ///< As in fc_request.
    fc_guess guess;
} fc_siso_pass;

/// Renews the frame's guess, and writes its bits unless that is NULL. Returns whether it is done.
bool fc_siso_run(fc_siso* siso, fc_frame* frame, fc_siso_pass pass, uint8_t* bits);

/// As fc_posterior(), for all of a frame's cells. Its pilots are certain.
void fc_siso_posterior(fc_siso* siso,
                       const fc_frame* frame,
                       fc_observation received,
                       fc_complex* means,
                       float* variances);
