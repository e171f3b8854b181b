// SPDX-License-Identifier: GPL-3.0-or-later
// Bussgang noise cancellation (Kollár and Horváth 2012, eq. 19 to 24): what comes out of the
// replay, less its own gain times the soft symbols that went in, is the distortion.
#include "repair/methods/cancellation.h"

static float correct(void* state, const fc_correction* correction)
{
    (void)state;
    const fc_frame* frame = correction->frame;
    const fc_bussgang replayed = fc_subtract_replay(correction, frame->guess, correction->points);
    fc_simd(fc_add_constant)(
        correction->points, replayed.offset - frame->sent.offset, frame->count);
    return fc_restore_points(correction, (fc_term){ frame->guess, replayed.gain }, replayed);
}

static const char* weakness(const fc_model_config* model, const fc_code_type* code)
{
    if (code->has_checks && model->constellation.bits <= 2)
        return "its soft symbols follow the noise at so low an SNR; take gamp, or plain";
    return model->waveform.type->is_single_carrier && model->constellation.mean != 0
               ? "its soft symbols on a single carrier miss the distortion of points with a mean; "
                 "take imi-centroid"
               : NULL;
}

const fc_method fc_bnc = {
    .name = "bnc",
    .weakness = weakness,
    .guess = FC_GUESS_SOFTLY,
    .correct = correct,
};
