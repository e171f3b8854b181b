// SPDX-License-Identifier: GPL-3.0-or-later
// Bussgang noise cancellation (Kollár and Horváth 2012, eq. 19 to 24).
//
// The estimate of the distortion is subtracted behind the equalizer, whose gain is 1. Passing it
// through the channel first would only remove the distortion's own leakage too, which is some 15 dB
// below the leakage of the data that stays either way.
#include "receiver/method.h"

#include <math.h>

static fc_complex correct(fc_loop* loop, const fc_frame* frame)
{
    const size_t count = loop->link->frame_points;
    fc_complex* points = loop->corrected;
    fc_loop_replay(loop, points);
    fc_correlation sums = { 0 };
    FC_LOOP(fc_correlate)(points, frame->guess, count, &sums);
    const fc_bussgang replayed = fc_bussgang_fit(&sums, count);

    // (observed - (replay's output - its gain * guess)) / the transmitter's gain
    const fc_complex unit = 1 / frame->sent.gain;
    FC_LOOP(fc_scale)(points, -unit, points, count);
    FC_LOOP(fc_add_scaled)(frame->guess, unit * replayed.gain, points, count);
    FC_LOOP(fc_add_scaled)(frame->observed, unit, points, count);

    const float left = fmaxf(frame->sent.distortion - replayed.distortion, 0);
    FC_LOOP(fc_frame_precisions)(frame, left, loop->precisions, count);
    return replayed.gain;
}

const fc_method fc_bnc = { "bnc", correct };
