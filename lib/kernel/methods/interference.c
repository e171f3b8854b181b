// SPDX-License-Identifier: GPL-3.0-or-later
#include "methods/interference.h"

#include "methods/frame_signal.h"
#include "receiver/method.h"

#include <math.h>

/// A guess's power tells how sure it is to about this, as a frame's points vary in power too.
static const float LEAST_UNEXPECTED = 0.01F;

struct fc_canceler {
    fc_frame_signal sent;
};

fc_canceler* fc_canceler_create(fc_pool* pool, const fbmcclip_link* link)
{
    fc_canceler self;
    fc_waveform* waveform = fc_waveform_create(pool, link);
    return fc_frame_signal_init(&self.sent, pool, link, waveform, fc_echo_reach(link))
               ? FC_KEEP(pool, self)
               : NULL;
}

void fc_cancel_leakage(fc_loop* loop, const fc_frame* frame)
{
    fc_complex* points = loop->corrected;
    const fc_frame_signal* sent = &loop->canceler->sent;
    const size_t count = loop->link->frame_points;
    const fc_term rest[] = { { frame->observed, 1 / frame->sent.gain }, { points, -1 } };

    // What was probably sent: the guess, plus the distortion that has just been subtracted.
    fc_simd(fc_combine)(rest, points, count);
    fc_simd(fc_add_scaled)(frame->guess, 1, points, count);
    fc_frame_signal_synthesize(sent, loop, frame, points);
    fc_front_end_observe(loop->front_end, frame, sent->samples, points);

    // The guess, and what that leaves unexplained.
    fc_simd(fc_combine)(rest, points, count);
    fc_simd(fc_add_scaled)(frame->guess, 1, points, count);
}

void fc_trust_cancellation(fc_loop* loop, const fc_frame* frame)
{
    const float unexpected = fmaxf(1 - fc_guess_power(loop, frame), LEAST_UNEXPECTED);
    fc_simd(fc_discount_leakage)(frame, unexpected, loop->precisions, loop->link->frame_points);
}
