// SPDX-License-Identifier: GPL-3.0-or-later
// Bussgang noise cancellation (Kollár and Horváth 2012, eq. 19 to 24).
//
// The estimate of the distortion is subtracted behind the equalizer, whose gain is 1. Passing it
// through the channel first would only remove the distortion's own leakage too, which is some 15 dB
// below the leakage of the data that stays either way.
#include "receiver/method.h"

#include <math.h>

static void guess(fc_loop* loop, fc_frame* frame, uint8_t* bits)
{
    fc_guess_from(loop, frame, loop->feedback, bits);
}

/// Runs the guesses through the transmitter, and writes what comes out for the frame.
static fc_bussgang replay_guesses(fc_loop* loop, const fc_frame* frame, fc_complex* replayed)
{
    fc_reducer* replay = loop->replay;
    const size_t carriers = loop->link->carriers;
    const uint64_t first = frame->first_symbol, due = first + replay->delay;
    const uint64_t start = first > replay->delay ? first - replay->delay : 0;
    fc_correlation sums = { 0 };
    replay->reset(replay, start);
    for (uint64_t index = start; index < due + loop->link->frame_symbols; index++) {
        const fc_symbol out = replay->step(replay, fc_loop_guess_at(loop, (int64_t)index));
        if (index < due)
            continue;
        const size_t at = (index - due) * carriers;
        FC_LOOP(fc_correlate)(out.points, frame->guess + at, carriers, &sums);
        const fc_term difference[] = { { frame->observed + at, 1 }, { out.points, -1 } };
        FC_LOOP(fc_combine)(difference, replayed + at, carriers);
    }
    return fc_bussgang_fit(&sums, loop->link->frame_points);
}

static float correct(fc_loop* loop, const fc_frame* frame, void* workspace, bool is_first)
{
    (void)workspace;
    (void)is_first;
    const size_t count = loop->link->frame_points;
    const fc_bussgang replayed = replay_guesses(loop, frame, loop->corrected);

    // The replay's output, less its gain times the guess, was distortion. The rest goes back in.
    const fc_complex unit = 1 / frame->sent.gain;
    const fc_term terms[] = { { loop->corrected, unit }, { frame->guess, unit * replayed.gain } };
    FC_LOOP(fc_combine)(terms, loop->corrected, count);

    const float signal = fc_norm(frame->sent.gain);
    const float left = fmaxf(frame->sent.distortion - replayed.distortion, 0);
    FC_LOOP(fc_frame_precisions)
    (frame, (fc_powers_seen){ signal, signal, left }, loop->precisions, count);
    return cabsf(replayed.gain);
}

const fc_method fc_bnc = { .name = "bnc", .guess = guess, .correct = correct };
