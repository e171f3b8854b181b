// SPDX-License-Identifier: GPL-3.0-or-later
// The receive loop: guess the symbols, replay what the transmitter did to them, correct the
// observation, and guess again. A method supplies the correction.
//
// SMT has no frame edges, so a frame is corrected with its neighbors' guesses: the final ones of
// the frames before it, and first, uncorrected ones of those after it.
#pragma once

#include "coding/decoder.h"
#include "receiver/frame.h"

#include <gnuradio/fbmcclip/kernel/receiver.h>

typedef struct {
    const fbmcclip_link* link;
    const struct fc_method* method;
    size_t iterations;
    double tolerance;
    fc_demapping demapping;

    fc_reducer* replay;
    fc_demapper demapper;
    fc_decoder* decoder;

    /// What the next decoding sees: points of unit gain, and 1 over the variance of each.
    fc_complex* corrected;
    float* precisions;

    fc_frame* frames;    ///< A ring: the frame at hand, and `look_ahead` on either side.
    size_t look_ahead;   ///< Frames.
    uint64_t arrived;    ///< Frames of this burst that have entered,
    uint64_t delivered;  ///< and that have left. This is the index of the frame at hand.
    float calibrated_at; ///< The clipping ratio that `calibration` is for.
    fc_bussgang calibration;
} fc_loop;

fc_loop*
fc_loop_create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config);
void fc_loop_reset(fc_loop* loop);

/// Adds a frame that was clipped at this ratio, and returns it for the front end to fill.
fc_frame* fc_loop_admit(fc_loop* loop, float clip_ratio);

/// Whether as many frames have entered as the frame at hand depends on.
bool fc_loop_is_full(const fc_loop* loop);

/// Decodes the frame at hand, and moves on to the next. `symbols` may be NULL.
void fc_loop_deliver(fc_loop* loop, uint8_t* bits, fc_complex* symbols);

/// For methods: runs the guesses through the transmitter, and writes what comes out for the frame
/// at hand.
void fc_loop_replay(fc_loop* loop, fc_complex* replayed);
