// SPDX-License-Identifier: GPL-3.0-or-later
// What the receiver knows about one frame. An array has an entry for each of the frame's points.
#pragma once

#include "distortion/replay.h"

typedef struct {
    uint64_t first_symbol;
    fc_levels levels;
    fc_bussgang sent; ///< What the transmitter does at those levels.

    fc_complex* observed; ///< The equalizer's output: what was sent, distortion included.
    float* noise;         ///< The noise power in it.
    float* leakage;       ///< The share of the signal's power that leaks in from other symbols.
    bool leaks;           ///< Whether that is enough to be worth canceling.
    float design_noise;   ///< The estimate that the equalizer was designed for, if it needed one.

    size_t decodings;
    const struct fc_method* guesser; ///< Who made what follows; NULL until the first guess.
    fc_complex* guess;               ///< The points that were probably sent.
    float* uncertainty;              ///< Their variances, for the methods that need them.
    float* priors;                   ///< The decoder's extrinsics, for the demapper; likewise.
    uint8_t* labels;                 ///< Those of a hard guess.
} fc_frame;

/// `count` frames, each with room for `llr_count` priors.
fc_frame*
fc_frames_create(fc_pool* pool, const fbmcclip_link* link, size_t llr_count, size_t count);

/// The powers in an observation, besides its noise.
typedef struct {
    float signal;     ///< The squared gain of the points.
    float leaking;    ///< Of which a share leaks from one symbol into another.
    float distortion; ///< What is left of it.
} fc_powers_seen;

/// For each point, 1 over the variance that the observation has at unit gain.
FC_DECLARE_LOOP(void,
                fc_frame_precisions,
                const fc_frame* frame,
                fc_powers_seen powers,
                float* precisions,
                size_t count);

/// Takes the leakage out of those variances, but for the share that is `unexpected`.
FC_DECLARE_LOOP(void,
                fc_discount_leakage,
                const fc_frame* frame,
                float unexpected,
                float* precisions,
                size_t count);
