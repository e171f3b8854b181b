// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/learner.h"

#include "measure/survey.h"

#include <math.h>

/// A linearizer stays within a model's inputs, so they reach a tenth beyond those seen. Round by
/// round it can then drive harder, as far as the peaks need.
static const double REACH = 1.1;

/// A model is worth having below this error, -20 dB.
static const double MOST_NMSE = 0.01;

/// A stretch is refused if its error is 6 dB above the last good one's, or its power 6 dB below.
/// Each refusal eases that by 1 dB, so that a lasting change is followed in the end.
static const double MOST_CHANGE = 4, EASING = 1.26;

static fbmcclip_status judge(fc_learner* learner, fc_learner found)
{
    if (!(found.nmse < MOST_NMSE))
        return fc_invalid(
            "the feedback fits a model only to %.1f dB; it has too much noise, or a gap",
            10 * log10(found.nmse));
    const fc_learner last = *learner;
    *learner = (fc_learner){ last.nmse * EASING, last.power / EASING };
    if (found.power < last.power / MOST_CHANGE)
        return fc_invalid("the signal is much weaker than before, and tells nothing of the peaks");
    if (last.nmse > 0 && found.nmse > last.nmse * MOST_CHANGE)
        return fc_invalid(
            "the feedback fits a model only to %.1f dB, which is much worse than before",
            10 * log10(found.nmse));
    *learner = found;
    return fc_ok();
}

// A signal that is played in a loop matches at each repeat, and best at one from before the last
// change of its predistortion, which would make the amplifier seem linear. So the latest match
// counts: the search starts at the end, and widens until it covers nearly all the feedback.
static fbmcclip_status align_to_latest(fc_samples* sent, fc_samples feedback, fc_alignment* found)
{
    for (size_t span = 2 * feedback.count; span < sent->count; span += span / 2) {
        const fc_samples last = { sent->samples + sent->count - span, span };
        if (fc_capture_align(last, feedback, 1, NULL, found).code == FBMCCLIP_OK &&
            found->count > feedback.count / 4 * 3) {
            *sent = last;
            return fc_ok();
        }
    }
    return fc_capture_align(*sent, feedback, 1, NULL, found);
}

fbmcclip_status
fc_learn(fc_learner* learner, fc_samples sent, fc_samples feedback, fbmcclip_amplifier_model* model)
{
    fc_rails rails = { 0 };
    fc_rails_add(&rails, feedback.samples, feedback.count);
    if (fc_rails_clipped_share(&rails) > 0)
        return fc_invalid("the feedback is clipped by its receiver; lower that one's gain");
    fc_alignment found;
    FC_TRY(align_to_latest(&sent, feedback, &found));
    FC_SCRATCH_POOL(pool);
    fc_complex* received = FC_NEW(pool, fc_complex, found.count);
    if (!received)
        return fc_no_memory();
    FC_TRY(fc_capture_resample(feedback, &found, received));
    const double edge = fc_capture_is_filtered(&found) ? FC_RESAMPLED_BAND / 2 : 0.5;
    const double shift = fc_capture_is_filtered(&found) ? found.frequency : 0;
    const fc_band seen = { fmax(-edge, -edge - shift), fmin(edge, edge - shift) };
    const fc_pairs pairs = { sent.samples + found.first, received, found.count, seen };
    double nmse = NAN;
    FC_TRY(fc_fit_amplifier(pairs, REACH, model, &nmse));
    return judge(learner, (fc_learner){ nmse, model->rms_input * model->rms_input });
}
