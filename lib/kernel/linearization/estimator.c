// SPDX-License-Identifier: GPL-3.0-or-later
#include "linearization/estimator.h"

#include "amplifier/models.h"
#include "dsp/linear_system.h"
#include "simd/arrays.h"

#include <math.h>

/// Over the RMS. 4 in 100,000 Gaussian samples lie beyond.
static const double REACH = 3.2;

/// Shares of the error's power. A better fit is worth calibrating for from 0.02 dB on, and one
/// frame that is 0.2 dB off has met another amplifier.
static const double WORTHWHILE = 0.005, SURPRISING = 0.05;

/// A chi-square of FC_UNKNOWNS degrees of freedom exceeds this once in 6000 times. Once there is a
/// curve, a revision by chance costs only time, and needs less.
static const double CHANCE = 60, CHANCE_OF_CURVE = 15;

/// Evidence fades with this time constant, in points.
static const double MEMORY = 1 << 18;

/// Blind evidence holds only near the estimate that it was taken with. A revision keeps this share.
static const double KEPT_OF_BLIND = 0.5;

/// The work is budgeted in points. A frame earns a share of its own, which is larger if it fails,
/// as its passes have then cost more than its evidence does. The reserve is for frames that look
/// different from the last, and a new curve is followed up at once.
static const double INCOME = 1.0 / 256, INCOME_OF_FAILED = 1.0 / 4;
static const double RESERVE = 1 << 14, FIRST_LOOK = 1 << 13, FOLLOW_UP = 1 << 16;

/// A frame looks different if its error is off by this share, besides chance.
static const double DIFFERENT = 0.2;

struct fc_estimator {
    fc_estimate estimate;
    fc_hammerstein best; ///< By `history`.
    fc_evidence history;
    fc_certainty basis; ///< The highest in it.
    fc_drive drive;     ///< The latest RMS, and the highest peak in it.

    fc_evidence waiting; ///< For a second frame that surprises.
    bool was_surprised;  ///< By the last evidence.

    double credit;
    fc_frame_summary wanted; ///< Last.
};

fc_estimator* fc_estimator_create(fc_pool* pool, fc_estimator_config config)
{
    const fc_estimator self = {
        .estimate = { config, REACH / config.saturation_ratio, fc_flat_hammerstein() },
        .credit = RESERVE + FIRST_LOOK,
    };
    return FC_KEEP(pool, self);
}

const fc_estimate* fc_estimate_of(const fc_estimator* estimator) { return &estimator->estimate; }

fbmcclip_amplifier_model fc_curve_as_model(const fc_hammerstein* model, double max_input)
{
    fbmcclip_amplifier_model curve = {
        .max_input = max_input, .band_low = -0.5, .band_high = 0.5, .term_count = 1
    };
    for (size_t k = 0; k < FC_SPLINES; k++)
        curve.terms->gains[k] = (fc_complex)model->weights[k];
    return curve;
}

bool fc_estimator_wants(fc_estimator* estimator, fc_frame_summary frame)
{
    const fc_frame_summary last = estimator->wanted;
    const bool has_failed = frame.certainty == FC_FRAME_FAILED;
    const double points = (double)frame.points;
    const double change = (frame.error - frame.distortion) - (last.error - last.distortion);
    const bool looks_different =
        fabs(change) > (DIFFERENT + 4 / sqrt(points)) * fminf(frame.error, last.error);
    const bool is_urgent = has_failed || looks_different || estimator->was_surprised;
    estimator->credit += (has_failed ? INCOME_OF_FAILED : INCOME) * points;
    if (estimator->credit <= (is_urgent ? 0 : RESERVE))
        return false;
    estimator->credit -= points;
    estimator->wanted = frame;
    return true;
}

/// The frame at hand alone sets the gain where the history says nothing about it.
static void fit_history(fc_estimator* self, const fc_evidence* latest, fc_evidence* all)
{
    *all = self->history;
    fc_evidence_add(all, exp(-(double)self->wanted.points / MEMORY), latest);
    self->best = fc_best_fit(all, &self->estimate.model);
}

static void forget(fc_estimator* self)
{
    self->history = (fc_evidence){ 0 };
    self->basis = FC_FRAME_FAILED;
    self->drive.peak = 0;
}

void fc_estimator_renew(fc_estimator* estimator)
{
    forget(estimator);
    estimator->credit = RESERVE + FOLLOW_UP;
}

static bool is_amplifier(const fc_estimator* self, const fc_hammerstein* model)
{
    const fbmcclip_amplifier_model curve = fc_curve_as_model(model, self->estimate.max_input);
    return fc_amplifier_check((fbmcclip_amplifier){ .model = &curve }).code == FBMCCLIP_OK;
}

/// The fit that is cheapest to repair with, of those that are nearly as good as the best.
static fc_hammerstein simplest_fit(const fc_estimator* self, const fc_evidence* all)
{
    static const fc_parts SIMPLER[] = { { 0 }, { .has_filter = true }, { .has_curve = true } };
    for (size_t i = 0; i < FC_COUNT(SIMPLER); i++) {
        const fc_hammerstein fit = fc_fit_parts(all, &self->estimate.model, SIMPLER[i]);
        const double chance = SIMPLER[i].has_curve ? CHANCE_OF_CURVE : CHANCE;
        if (fc_excess(all, &fit, &self->best, WORTHWHILE / 2) < chance / 2)
            return fit;
    }
    return self->best;
}

/// Changes the estimate if the best fit is worth that.
static bool revise(fc_estimator* self, const fc_evidence* all)
{
    fc_estimate* estimate = &self->estimate;
    const double chance = estimate->model.is_flat ? CHANCE : CHANCE_OF_CURVE;
    if (fc_excess(all, &estimate->model, &self->best, WORTHWHILE) < chance)
        return false;
    const fc_hammerstein chosen = simplest_fit(self, all);
    if (fc_excess(all, &estimate->model, &chosen, WORTHWHILE / 2) < chance / 2 ||
        !is_amplifier(self, &chosen))
        return false;
    estimate->model = chosen;
    estimate->revision++;
    if (self->basis == FC_FRAME_FAILED)
        fc_evidence_scale(&self->history, KEPT_OF_BLIND);
    return true;
}

bool fc_estimator_add(fc_estimator* estimator,
                      fc_evidence* evidence,
                      fc_certainty certainty,
                      fc_drive drive)
{
    const fc_hammerstein model = estimator->estimate.model;
    const bool ignores_gain = estimator->estimate.config.is_channel_estimated;
    if (ignores_gain)
        fc_evidence_substitute(evidence, &(fc_hammerstein){ 0 }, fc_best_gain(evidence, &model));
    if (!isfinite(fc_chi_square(evidence, &model)))
        return false;

    // One frame that was not decoded may have met anything, so it waits for a second.
    const fc_hammerstein own = fc_best_fit(evidence, &model);
    const bool surprises = fc_excess(evidence, &model, &own, SURPRISING) > CHANCE;
    const bool is_first = surprises && !estimator->was_surprised;
    estimator->was_surprised = surprises;
    if (certainty != FC_FRAME_CERTAIN && is_first) {
        estimator->waiting = *evidence;
        return false;
    }
    if (surprises && certainty == FC_FRAME_FAILED)
        fc_evidence_add(evidence, 1, &estimator->waiting);
    estimator->waiting = (fc_evidence){ 0 };
    if (certainty < estimator->basis && !surprises)
        return false;

    fc_evidence all;
    if (certainty > estimator->basis)
        forget(estimator);
    fit_history(estimator, evidence, &all);
    if (surprises && fc_excess(evidence, &estimator->best, &own, SURPRISING / 2) > CHANCE) {
        forget(estimator);
        fit_history(estimator, evidence, &all);
    }
    estimator->basis = certainty > estimator->basis ? certainty : estimator->basis;
    estimator->drive = (fc_drive){ drive.rms, fmaxf(drive.peak, estimator->drive.peak) };
    estimator->history = all;
    if (ignores_gain)
        fc_forget_gain(&estimator->history, &estimator->best);

    if (!revise(estimator, &all))
        return false;
    if (!estimator->estimate.model.is_flat && (surprises || certainty == FC_FRAME_FAILED))
        estimator->credit = RESERVE + FOLLOW_UP;
    return true;
}

/// The same curve on splines that end at this share of its range, by least squares.
static fc_hammerstein shortened(const fbmcclip_amplifier_term* curve, float share)
{
    enum { STEPS = 64 };
    double parts[2][FC_SPLINES] = { 0 };
    for (size_t part = 0; part < 2; part++) {
        double matrix[FC_SPLINES][FC_SPLINES] = { 0 };
        for (size_t step = 0; step <= STEPS; step++) {
            float four[4];
            const size_t first = fc_splines_at((float)step / STEPS, four);
            const fc_complex gain = fc_term_gain(curve, share * (float)step / STEPS);
            for (size_t i = 0; i < 4; i++) {
                parts[part][first + i] += four[i] * (part ? cimagf(gain) : crealf(gain));
                for (size_t j = 0; j < 4; j++)
                    matrix[first + i][first + j] += four[i] * four[j];
            }
        }
        fc_solve_real(*matrix, parts[part], FC_SPLINES);
    }
    fc_hammerstein model = { 0 };
    for (size_t k = 0; k < FC_SPLINES; k++)
        model.weights[k] = parts[0][k] + I * parts[1][k];
    return model;
}

bool fc_estimator_read(const fc_estimator* estimator, fbmcclip_amplifier_model* model)
{
    const double range = estimator->estimate.max_input;
    if (estimator->estimate.model.is_flat || estimator->drive.peak == 0 ||
        !is_amplifier(estimator, &estimator->best))
        return false;
    const double max_input = fmin(1.1 * estimator->drive.peak, range);
    *model = fc_curve_as_model(&estimator->best, range);
    const fc_hammerstein seen = shortened(model->terms, (float)(max_input / range));
    *model = fc_curve_as_model(&seen, max_input);
    model->rms_input = fmin(estimator->drive.rms, max_input);
    const fc_complex gain = fc_scale_of((fbmcclip_amplifier){ .model = model }).gain;
    fc_simd(fc_scale)(model->terms->gains, 1 / gain, model->terms->gains, FC_SPLINES);
    return true;
}
