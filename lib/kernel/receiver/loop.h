// SPDX-License-Identifier: GPL-3.0-or-later
// The receive loop: guess the symbols, replay what the transmitter did to them, correct the
// observation, and guess again. A method says how to guess and how to correct.
//
// SMT has no frame edges, so a frame is corrected with its neighbors' guesses: the final ones of
// the frames before it, and first, uncorrected ones of those after it.
#pragma once

#include "coding/decoder.h"
#include "receiver/front_end.h"
#include "receiver/variance.h"

#include <gnuradio/fbmcclip/kernel/receiver.h>

/// What the first pass divides the observation by: nothing, the root of its relative power, or its
/// gain.
typedef enum {
    FC_SHRINKAGE_AUTO,
    FC_SHRINKAGE_NONE,
    FC_SHRINKAGE_POWER,
    FC_SHRINKAGE_GAIN
} fc_shrinkage;
const char* fc_shrinkage_name(size_t index);

/// Whether what symbols leak into each other is canceled. With auto, only GAMP does that.
typedef enum { FC_INTERFERENCE_AUTO, FC_INTERFERENCE_KEEP, FC_INTERFERENCE_CANCEL } fc_interference;
const char* fc_interference_name(size_t index);

typedef struct fc_loop fc_loop;
struct fc_loop {
    const fbmcclip_link* link;
    const struct fc_method* method;
    size_t iterations;
    double tolerance;
    fc_demapping demapping;
    fc_feedback feedback;
    fc_shrinkage shrinkage;
    fc_variance variance;
    fc_interference interference;
    uint64_t training_frames;

    fc_front_end* front_end;
    fc_reducer* replay;
    size_t context; ///< Neighbors on each side that are replayed with a frame.
    fc_demapper demapper;
    fc_decoder* decoder;
    fc_variance_estimator* estimator; ///< NULL unless the variances come from decisions.
    struct fc_canceler* canceler;
    void** workspaces; ///< For each method that has one, by its index.

    /// Turns the demapper's odds into the decoder's, as fc_decoder_run() does. An EXIT chart puts a
    /// function here that measures them.
    void (*decode)(fc_loop* loop, fc_frame* frame, const fc_feedback* soft, uint8_t* bits);
    void* decode_context;

    /// What the next demapping sees: points of unit gain, and 1 over the variance of each.
    fc_complex* corrected;
    float* precisions;

    fc_frame* frames; ///< A ring: the frame at hand and its neighbors.
    size_t frame_count;
    size_t look_back;   ///< Frames.
    size_t look_ahead;  ///< Frames.
    uint64_t arrived;   ///< Frames of this burst that have entered,
    uint64_t delivered; ///< and that have left. This is the index of the frame at hand.

    fc_levels calibrated_for;
    fc_bussgang calibration;
    fc_complex centroids[FC_MAX_POINTS];
};

fc_loop*
fc_loop_create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config);
void fc_loop_reset(fc_loop* loop);

/// By its number in the burst, from the oldest that is kept up to the last that has entered.
static inline fc_frame* fc_loop_frame(const fc_loop* loop, uint64_t index)
{
    return &loop->frames[index % loop->frame_count];
}

static inline uint64_t fc_loop_oldest(const fc_loop* loop)
{
    return loop->delivered > loop->look_back ? loop->delivered - loop->look_back : 0;
}

/// A loop without frames or a calibration of its own, for fc_loop_hand_over() to give it both.
fc_loop* fc_loop_create_tools(fc_pool* pool,
                              const fbmcclip_link* link,
                              const fbmcclip_receiver_config* config);

/// Takes in the frame that the front end has ready.
void fc_loop_admit(fc_loop* loop);

/// Whether as many frames have entered as the frame at hand depends on.
bool fc_loop_is_full(const fc_loop* loop);

/// Decodes the frame at hand, and moves on to the next. Its points stay in `corrected`.
void fc_loop_deliver(fc_loop* loop, uint8_t* bits);

/// Returns whether delivery will touch the frame's neighbors. If so, makes the first guess at the
/// newest of them, which no earlier delivery does.
bool fc_loop_guess_ahead(fc_loop* loop);

/// Moves on, and leaves the frame at hand for another loop of the same settings to deliver.
void fc_loop_hand_over(fc_loop* loop, fc_loop* other);

/// Makes `calibration` that of these levels.
void fc_loop_calibrate(fc_loop* loop, fc_levels levels);

// In place of delivery, for a caller that can tell whether a frame is right:

/// Is asked after each correction, with the bits written.
typedef struct {
    bool (*holds)(void* context);
    void* context;
} fc_judge;

/// Decodes the frame at hand once. It needs no frame after it.
void fc_loop_decode_uncorrected(fc_loop* loop, uint8_t* bits);

/// The same, and makes the guess that corrections start from, which saves them a decoding.
void fc_loop_guess_uncorrected(fc_loop* loop, uint8_t* bits);

/// Corrects it, `iterations` times at most. Returns whether the judge was satisfied.
bool fc_loop_correct_until(fc_loop* loop, uint8_t* bits, fc_judge judge);

/// The best guess at it.
const fc_complex* fc_loop_soft_points(fc_loop* loop);

/// Forgets it and the frames after it, so that they can enter again.
void fc_loop_rewind(fc_loop* loop);

/// Moves on from it, knowing that it had these points at the calibrated levels, and rewinds.
void fc_loop_accept(fc_loop* loop, const fc_complex* points);

// For methods:

/// The guess for any symbol of the burst; silence where there is none, or it is out of reach.
fc_symbol fc_loop_guess_at(const fc_loop* loop, int64_t index);

/// `corrected` and `precisions`, with the frame's priors if the method uses them and it has any.
fc_observation fc_loop_observation(const fc_loop* loop, const fc_frame* frame);

/// Whether the frame's leakage is to be canceled.
bool fc_loop_cancels(const fc_loop* loop, const fc_frame* frame);

/// That of the current method.
void* fc_loop_workspace(const fc_loop* loop);

/// Returns the odds of the frame's coded bits.
float* fc_loop_demap(fc_loop* loop, const fc_frame* frame, fc_demapping demapping);

/// Demaps and decodes. Writes `bits` unless that is NULL, and returns the decoder's odds of the
/// kind `soft`, or the demapper's if that is NULL.
float* fc_loop_decode(fc_loop* loop, fc_frame* frame, const fc_feedback* soft, uint8_t* bits);
