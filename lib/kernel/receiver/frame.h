// SPDX-License-Identifier: GPL-3.0-or-later
// What the receiver knows about one frame. Each array has an entry for each of the frame's points.
#pragma once

#include "distortion/replay.h"

typedef struct {
    fc_complex* observed; ///< The equalizer's output: what was sent, distortion included.
    float* noise;         ///< The noise power in it.
    float* leakage;       ///< The share of the signal's power that leaks in from other symbols.

    float clip_ratio;
    fc_bussgang sent; ///< What the transmitter does at that ratio.

    fc_complex* guess; ///< Soft symbols from the latest decoding,
    bool has_guess;    ///< if there was one.
} fc_frame;

/// `count` frames.
fc_frame* fc_frames_create(fc_pool* pool, const fbmcclip_link* link, size_t count);

/// For each point, 1 over the variance of observed / gain when `distortion` is what is left of it.
FC_DECLARE_LOOP(void,
                fc_frame_precisions,
                const fc_frame* frame,
                float distortion,
                float* precisions,
                size_t count);
