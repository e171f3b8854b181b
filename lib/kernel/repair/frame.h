// SPDX-License-Identifier: GPL-3.0-or-later
// What the receiver knows about one frame, and the window of frames that it holds.
#pragma once

#include "dsp/bussgang.h"
#include "reduction/reduction.h"
#include "repair/schedule.h"

/// An array has an entry for each of the frame's points, but for `conditions` and `priors`.
typedef struct {
    size_t symbols; ///< A burst's frames may have fewer than the shape.
    size_t count;   ///< Of points.
    uint64_t first_symbol;
    bool is_fragment; ///< Only the start of a frame, which is guessed without the code.
    fc_levels levels;
    fc_bussgang sent;          ///< What the transmitter does at those levels.
    fc_conditions* conditions; ///< For each symbol, as the equalizer was designed for them.

    fc_complex* observed; ///< The equalizer's output: what was sent, distortion included.
    float* noise;         ///< The noise power in it.
    float* leakage;       ///< The share of the signal's power that leaks in from other symbols.
    bool leaks;           ///< Whether that is enough to be worth canceling.

    size_t decodings;
    const struct fc_method* guesser; ///< Who made what follows; NULL until the first guess.
    fc_complex* guess;               ///< The points that were probably sent.
    float* variances;                ///< Of those, for the methods that need them.
    float* priors;                   ///< The decoder's extrinsics, for the demapper; likewise.
    uint16_t* labels;                ///< Those of a hard guess.
} fc_frame;

/// `count` frames, each with room for the priors of `label_bits` bits a point.
fc_frame* fc_frames_create(fc_pool* pool, fc_frame_shape shape, size_t label_bits, size_t count);

/// The mean power of the guess, which nears 1 as it gets sure.
float fc_guess_power(const fc_frame* frame);

/// The frame at hand, and its neighbors in a ring. Frames are numbered from the start of the burst.
typedef struct {
    fc_frame_shape shape;
    fc_frame* ring;
    size_t size;
    size_t look_back, look_ahead; ///< The frames on each side that one depends on.
    uint64_t current;             ///< The frame at hand.
    uint64_t arrived;             ///< The next to enter.
} fc_window;

static inline fc_frame* fc_frame_at(const fc_window* window, uint64_t number)
{
    return &window->ring[number % fc_divisor(window->size)];
}

static inline uint64_t fc_oldest_frame(const fc_window* window)
{
    return window->current - fc_min(window->current, window->look_back);
}

/// Whether as many frames have entered as the frame at hand depends on.
static inline bool fc_window_is_full(const fc_window* window)
{
    return window->arrived - window->current > window->look_ahead;
}

/// The guess for any symbol of the burst; silence where there is none, or it is out of reach.
fc_symbol fc_guess_at(const fc_window* window, int64_t symbol);

/// The powers in an observation, besides its noise.
typedef struct {
    float signal;     ///< The squared gain of the points.
    float leaking;    ///< Of which a share leaks from one symbol into another.
    float distortion; ///< What is left of it.
} fc_received_powers;

/// For each point, 1 over the variance that the observation has at unit gain.
FC_DECLARE_LOOP(
    void, fc_frame_precisions, const fc_frame* frame, fc_received_powers powers, float* precisions);

/// Takes the leakage out of those variances, but for the share that is `unexpected`.
FC_DECLARE_LOOP(
    void, fc_discount_leakage, const fc_frame* frame, float unexpected, float* precisions);

/// Sums over the frame of |observed - gain * sent|^2 and of |gain * sent|^2, each over the noise
/// and leakage.
typedef struct {
    float error, signal;
    float weights; ///< The sum of 1 over those.
} fc_frame_error;

FC_DECLARE_LOOP(fc_frame_error, fc_weigh_errors, const fc_frame* frame, const fc_complex* sent);
