// SPDX-License-Identifier: GPL-3.0-or-later
// Bussgang noise cancellation (Kollár and Horváth 2012, eq. 19 to 24): what comes out of the
// replay, less its own gain times the soft symbols that went in, is the distortion.
#include "receiver/method.h"

static float correct(fc_loop* loop, const fc_frame* frame, bool is_first)
{
    (void)is_first;
    const fc_bussgang replayed = fc_subtract_replay(loop, frame);
    fc_restore_points(loop, frame, (fc_term){ frame->guess, replayed.gain }, replayed);
    return cabsf(replayed.gain);
}

const fc_method fc_bnc = { .name = "bnc", .guess = fc_guess_softly, .correct = correct };
