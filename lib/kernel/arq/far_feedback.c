// SPDX-License-Identifier: GPL-3.0-or-later
#include "arq/far_feedback.h"

#include "amplifier/polynomial.h"

#include <math.h>

enum {
    LAST = FC_CURVE_GAINS - 1,

    /// A curve is taken relative to its gain at a quarter of the full scale. An amplifier is still
    /// linear there, and smaller signals tell too little.
    ANCHOR = LAST / 4,

    HALVINGS = 16,
};

/// Bursts that a curve is measured on. They hold the points that a renewed estimator looks at.
static const double ROUND = 8;

/// What is believed of a curve, and allowed of the predistorter.
static const float LEAST_GAIN = 0.5F, MOST_GAIN = 2, MOST_PHASE = (float)(FC_PI / 4);

/// The most that the predistorter's gain differs between neighbors, and between two bursts.
static const float MOST_SLOPE = 0.15F, MOST_STEP = 0.03F;

/// Of a curve's slope between neighbors. Cubic splines bend less, and ripples would splatter.
static const float MOST_BEND = 0.02F;

static float amplitude_at(size_t index) { return (float)index / LAST; }

fc_complex fc_curve_gain(const fc_gain_curve* curve, float amplitude)
{
    const float place = fminf(amplitude, 1) * LAST;
    const size_t below = fc_min((size_t)place, LAST - 1);
    const fc_complex* two = curve->gains + below;
    return two[0] + (place - (float)below) * (two[1] - two[0]);
}

void fc_follow_revision(fc_curve_reporter* reporter, fc_curve_source source, uint8_t revision)
{
    if (revision == 0 || !source.renew)
        return;
    if (revision != reporter->frame.revision) {
        *reporter = (fc_curve_reporter){ .frame.revision = revision };
        source.renew(source.context);
    }
    if (reporter->bursts < ROUND)
        return;
    reporter->bursts = 0;
    fbmcclip_amplifier_model model;
    reporter->is_due = source.read(source.context, &model);
    for (size_t i = 0; reporter->is_due && i <= LAST; i++)
        reporter->frame.curve.gains[i] =
            fc_term_gain(model.terms, fminf(amplitude_at(i) / (float)model.max_input, 1));
}

fc_far_predistorter fc_far_predistorter_of(double max_drive)
{
    fc_far_predistorter self = { .revision = 1, .max_drive = max_drive };
    for (size_t i = 0; i <= LAST; i++)
        self.applied.gains[i] = self.target.gains[i] = 1;
    return self;
}

static bool is_plausible(const fc_gain_curve* curve)
{
    const fc_complex* gains = curve->gains;
    for (size_t i = 0; i <= LAST; i++) {
        const float size = cabsf(gains[i]);
        if (!(size > LEAST_GAIN / 2 && size < MOST_GAIN && fabsf(cargf(gains[i])) < MOST_PHASE))
            return false;
        if (i > 1 && cabsf(gains[i] - 2 * gains[i - 1] + gains[i - 2]) > MOST_BEND)
            return false;
    }
    return true;
}

/// The input for which a curve gives this output.
static float input_for(const fc_gain_curve* curve, float output)
{
    float low = 0, high = 2 * output / LEAST_GAIN;
    for (int i = 0; i < HALVINGS; i++) {
        const float middle = (low + high) / 2;
        *(middle * cabsf(fc_curve_gain(curve, middle)) < output ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

static fc_complex shortened(fc_complex z, float most)
{
    return cabsf(z) > most ? z * (most / cabsf(z)) : z;
}

static fc_complex allowed(fc_complex gain, fc_complex before, float most)
{
    const fc_complex near = before + shortened(gain - before, MOST_SLOPE);
    const float size = fminf(fmaxf(cabsf(near), LEAST_GAIN), most);
    return size * cexpf(I * fminf(fmaxf(cargf(near), -MOST_PHASE), MOST_PHASE));
}

// The new predistorter is the old one behind the inverse of the pair.
void fc_follow_curve(fc_far_predistorter* predistorter, const fc_curve_frame* frame)
{
    const fc_complex anchor = frame->curve.gains[ANCHOR];
    if (frame->revision != predistorter->revision || predistorter->steps > 0 || anchor == 0)
        return;
    fc_gain_curve pair;
    for (size_t i = 0; i <= LAST; i++)
        pair.gains[i] = frame->curve.gains[i] / anchor;
    if (!is_plausible(&pair))
        return;

    fc_complex* target = predistorter->target.gains;
    float change = 0;
    for (size_t i = 0; i <= LAST; i++) {
        const float input = input_for(&pair, amplitude_at(i));
        const fc_complex gain =
            fc_curve_gain(&predistorter->applied, input) / fc_curve_gain(&pair, input);
        const float most =
            fminf(MOST_GAIN, (float)predistorter->max_drive / amplitude_at(fc_max(i, 1)));
        target[i] = allowed(gain, i > 0 ? target[i - 1] : gain, most);
        change = fmaxf(change, cabsf(target[i] - predistorter->applied.gains[i]));
    }
    predistorter->steps = 1 + (size_t)(change / MOST_STEP);
}

// A new revision starts with the burst that makes the last step.
uint8_t fc_step_predistorter(fc_far_predistorter* predistorter)
{
    if (predistorter->steps == 0)
        return predistorter->revision;
    fc_complex* applied = predistorter->applied.gains;
    for (size_t i = 0; i <= LAST; i++)
        applied[i] += (predistorter->target.gains[i] - applied[i]) / (float)predistorter->steps;
    if (--predistorter->steps == 0)
        predistorter->revision = predistorter->revision % UINT8_MAX + 1;
    return predistorter->revision;
}
