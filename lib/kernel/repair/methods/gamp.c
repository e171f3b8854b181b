// SPDX-License-Identifier: GPL-3.0-or-later
// Generalized approximate message passing (Rangan 2011), which Zhidkov (2017) applied to clipped
// OFDM, here with the decoder as the prior. docs/gamp.md derives it, and numbers the equations.
//
// A clipper or an amplifier sends gain * z + d(z), and a longer chain nearly does. BNC throws d
// away, but d is a function of the data that spreads each point over all carriers. GAMP cancels
// what it expects of d, and reads what is then left over as a second observation of the points.
// That wins back the energy of d, and adds diversity.
#include "repair/methods/gamp.h"

#include "dsp/correlation.h"
#include "model/equivalent.h"
#include "repair/frame_signal.h"
#include "repair/methods/cancellation.h"

#include <math.h>
#include <string.h>
#include <volk/volk.h>

/// What the tables and SMT's own interference leave, at best, of a signal of power 1.
static const float LEAST_POWER = 1e-5F;

/// From this share of an observation's error on, all of the Onsager term goes.
static const float MOSTLY_NOISE = 0.75F;

/// Of the noise. A residual this weak costs 0.1 dB at most, which is not worth a replay.
static const float NEGLIGIBLE = 0.025F;

/// A misfit within this of 1 may be chance.
static const float CHANCE_MISFIT = 0.05F;

typedef struct {
    const fc_model* model;
    fc_frame_signal guessed; ///< At the nonlinearity's rate.
    fc_frame_signal other;   ///< The same, for what needs no neighbors.

    fc_equivalent_fitter* fitter; ///< NULL where the chain is one curve as it is.
    fc_equivalent chain;          ///< Its curve is NULL for a clipper.
    fc_moment_table* room;
    const fc_moment_table* table;
    fc_moments* curve;
    fc_levels levels;    ///< That the table and what follows are for.
    fc_bussgang modeled; ///< What it does to a Gaussian signal.

    // For each point:
    fc_complex* centers;
    fc_complex* means;
    fc_complex* residual;
    float* variances;
} gamp;

static fbmcclip_status
check(const fc_model_config* model, const fc_code_type* code, const char* name)
{
    (void)code;
    const fc_reduction* reduction = model->reduction.type;
    if (reduction->bounds_points || model->predistorts)
        return fc_invalid("method %s needs a transmitter that only clips and filters, with neither "
                          "rcfbd nor static predistortion; bnc works behind any chain",
                          name);
    if (model->distorts && model->waveform.type->is_single_carrier)
        return fc_invalid("method %s needs Gaussian samples, which the waveform %s lacks; try "
                          "imi-centroid or bnc",
                          name,
                          model->waveform.type->name);
    return fc_ok();
}

static void* create(fc_pool* pool, const fc_method_setup* setup)
{
    const fc_model* model = setup->model;
    const size_t count = setup->shape.points, symbols = setup->shape.symbols;
    const fc_waveform_config rate = fc_clipped_waveform(&model->config);
    gamp self = {
        .model = model,
        .fitter = fc_is_one_curve(&model->config) ? NULL : fc_equivalent_fitter_create(pool, model),
        .room = fc_moment_table_create(pool),
        .curve = FC_NEW(pool, fc_moments, FC_MOMENT_STEPS + 1),
        .centers = FC_NEW(pool, fc_complex, count),
        .means = FC_NEW(pool, fc_complex, count),
        .residual = FC_NEW(pool, fc_complex, count),
        .variances = FC_NEW(pool, float, count),
        .guessed = fc_frame_signal_create(pool, &rate, symbols, fc_reach(fc_geometry_of(&rate))),
        .other = fc_frame_signal_create(pool, &rate, symbols, 0),
    };
    return FC_KEEP(pool, self);
}

static void follow_levels(gamp* self, fc_replay* replay, fc_levels levels)
{
    if (fc_levels_equal(levels, self->levels))
        return;
    const fc_amplifier* amplifier = self->model->overall;
    self->chain =
        self->fitter
            ? fc_fit_equivalent(self->fitter, replay, levels)
            : (fc_equivalent){ amplifier, amplifier ? levels.saturation_ratio : levels.clip_ratio };
    if (self->fitter || !self->table ||
        levels.amplifier_revision != self->levels.amplifier_revision)
        self->table = fc_moment_table_of(self->chain.curve, self->room);
    self->modeled = fc_gaussian_response(self->chain.curve, self->chain.ratio, INFINITY);
    self->levels = levels;
}

static fc_observation observation_of(const fc_correction* correction)
{
    const fc_frame* frame = correction->frame;
    return (
        fc_observation){ correction->points, correction->precisions, frame->priors, frame->count };
}

// Eq. 3. A guess follows the errors of its observation, and distortion that is worked out from
// noise is more noise. So the Onsager term goes. But where those errors are mostly distortion, the
// observation tells where the peaks are, which a large constellation cannot do without.
//
// Returns the variance of the points around the centers.
static float find_centers(gamp* self, const fc_correction* correction)
{
    const fc_frame* frame = correction->frame;
    const float noise_share = fc_simd(fc_dot)(frame->noise, correction->precisions, frame->count) /
                              ((float)frame->count * fc_norm(frame->sent.gain));
    const float damping = fminf(noise_share / MOSTLY_NOISE, 1);
    return fc_simd(fc_find_centers)(frame, observation_of(correction), damping, self->centers);
}

static fc_guessed guessed_of(const gamp* self, const fc_frame* frame)
{
    const float level = self->chain.ratio * sqrtf((float)self->guessed.waveform->geometry.power);
    return (fc_guessed){
        self->guessed.samples, fc_frame_span(&self->guessed, frame), level, self->curve
    };
}

/// Eq. 4. Writes the distortion that the guess leads us to expect on the carriers, and returns the
/// means of its moments as they count there.
static fc_spread expect_distortion(gamp* self, const fc_correction* correction)
{
    const fc_frame* frame = correction->frame;
    const float power = (float)self->guessed.waveform->geometry.power;
    follow_levels(self, correction->replay, frame->levels);
    const fc_bussgang modeled = self->modeled;

    const fc_complex factor = self->fitter ? 1 : cexpf(-I * cargf(modeled.gain)); // Derotation.
    const fc_guessed guessed = guessed_of(self, frame);
    const fc_operating_point point = { guessed.level, factor, frame->sent.gain };
    const float variance = power * find_centers(self, correction);
    fc_frame_signal_synthesize(&self->guessed, correction->window, self->centers);
    fc_moment_curve(self->table, point, variance, self->curve);
    const fc_spread sums = fc_simd(fc_expect_distortion)(guessed, self->other.samples);
    fc_frame_signal_analyze(&self->other, correction->window, correction->points);

    // Distortion is not white: more of it falls on a carrier than on an empty bin, but at most all.
    const double in_time = power * modeled.distortion;
    const float share =
        (float)fmin(fmax(frame->sent.distortion - self->chain.residual, 0) / fmax(in_time, 1e-12),
                    1 / power) /
        (float)guessed.count;
    return (fc_spread){ share * sums.variance, share * power * sums.slope_power };
}

/// Eq. 9. The curve leaves out a residual of the chain, which a replay of the centers has to the
/// extent that they are right. Adds that share of it to the expected distortion, and returns the
/// power that is still left out.
static float expect_residual(gamp* self, const fc_correction* correction, float distortion)
{
    const fc_frame* frame = correction->frame;
    const size_t count = frame->count;
    const float noise = fc_simd(fc_total)(frame->noise, count) / (float)count;
    if (self->chain.residual < NEGLIGIBLE * (noise + distortion))
        return self->chain.residual;

    // What the observation has beyond the curve's points, by the guess, and by the replay.
    const fc_complex* centers = self->centers;
    fc_complex *unexplained = self->means, *residual = self->residual;
    const fc_complex gain = frame->sent.gain;
    const fc_term beyond[] = { { frame->observed, 1 }, { correction->points, -1 } };
    fc_simd(fc_combine)(beyond, unexplained, count);
    fc_subtract_replay(correction, centers, residual);
    const fc_term difference[] = { { unexplained, 1 }, { residual, -1 } };
    fc_simd(fc_combine)(difference, residual, count);
    fc_simd(fc_add_scaled)(centers, -gain, residual, count);
    fc_simd(fc_add_scaled)(frame->guess, -gain, unexplained, count);

    const fc_correlation sums = fc_correlation_of(unexplained, residual, count);
    const float share = (float)fmin(fmax(sums.cross_real / sums.energy_b, 0), 1);
    fc_simd(fc_add_scaled)(residual, share, correction->points, count);
    return (1 - share) * self->chain.residual;
}

static fc_fit weigh_residuals(gamp* self, const fc_correction* correction)
{
    const fc_observation first = observation_of(correction);
    fc_siso_posterior(correction->siso, correction->frame, first, self->means, self->variances);
    return fc_simd(fc_weigh_residuals)(first, self->means, self->variances);
}

/// Eq. 6 to 8. Traces what the first observation leaves unexplained back through the slopes.
static void add_second_observation(gamp* self, const fc_correction* correction, float slope_power)
{
    const fc_frame* frame = correction->frame;
    float* precisions = correction->precisions;
    fc_complex* residuals = self->means;
    fc_fit fit = weigh_residuals(self, correction);
    if (fabsf(fit.misfit - 1) > CHANCE_MISFIT) {
        // The noise power is off, or the guess is too sure. Posteriors follow the noise and so hide
        // about half of that, which the step allows for.
        const float factor = 1 / fmaxf(2 * fit.misfit - 1, 0.5F);
        volk_32f_s32f_multiply_32f(precisions, precisions, factor, (unsigned)frame->count);
        fit = weigh_residuals(self, correction);
    }
    fc_frame_signal_synthesize(&self->other, correction->window, residuals);
    fc_simd(fc_apply_slopes)(guessed_of(self, frame), self->other.samples);
    fc_frame_signal_analyze(&self->other, correction->window, residuals);

    // Where the noise is worse than believed, the residuals can seem to tell less than nothing.
    const fc_complex usable = fit.precision > 0 ? 1 / conjf(frame->sent.gain) : 0;
    const fc_second_observation second = { fit.precision * slope_power * fc_norm(usable),
                                           self->centers,
                                           { residuals, usable } };
    fc_simd(fc_merge_observations)(second, correction->points, precisions, frame->count);
}

static float correct(void* state, const fc_correction* correction)
{
    gamp* self = state;
    const fc_frame* frame = correction->frame;
    const size_t count = frame->count;
    const bool distorts = self->model->config.distorts;
    const fc_complex unit = 1 / frame->sent.gain;
    const float signal = fc_norm(frame->sent.gain);
    fc_complex* points = correction->points;

    // Eq. 5: the first observation.
    fc_spread left = { 0 };
    if (distorts) {
        left = expect_distortion(self, correction);
        left.variance += self->fitter ? expect_residual(self, correction, left.variance) : 0;
        const fc_term terms[] = { { frame->observed, unit }, { points, -unit } };
        fc_simd(fc_combine)(terms, points, count);
    } else {
        memcpy(points, frame->observed, count * sizeof *points);
    }
    float unexpected = 1;
    if (correction->canceler) {
        fc_cancel_leakage(correction->canceler, correction->window, points);
        unexpected = fc_simd(fc_total)(frame->variances, count) / (float)count;
    }
    const float distortion = left.variance + LEAST_POWER;
    const fc_received_powers powers = { signal, signal * unexpected + distortion, distortion };
    fc_simd(fc_frame_precisions)(frame, powers, correction->precisions);

    if (distorts)
        add_second_observation(self, correction, left.slope_power);
    return NAN;
}

const fc_method fc_gamp = {
    .name = "gamp",
    .guess = FC_GUESS_MOMENTS,
    .uses_priors = true,
    .cancels_leakage = true,
    .beats_linear = true,
    .check = check,
    .create = create,
    .correct = correct,
};
