// SPDX-License-Identifier: GPL-3.0-or-later
// Generalized approximate message passing, with the decoder as the prior.
//
// A clipper or an amplifier sends gain * z + d(z). BNC throws d away, but d is a function of the
// data that spreads each point over all carriers. GAMP cancels what it expects of d, and reads what
// is then left over as a second observation of the points. That wins back the energy of d, and adds
// diversity.
#include "methods/gamp.h"

#include "methods/frame_signal.h"
#include "methods/interference.h"
#include "receiver/method.h"

#include <math.h>
#include <string.h>
#include <volk/volk.h>

/// What the tables and SMT's own interference leave, at best, of a signal of power 1.
static const float LEAST_POWER = 1e-5F;

/// A guess that follows its observation all the way would leave nothing once that is taken out.
static const float MOST_FOLLOWING = 0.9F;

/// A misfit within this of 1 may be chance.
static const float CHANCE_MISFIT = 0.05F;

typedef struct {
    fc_frame_signal guessed;       ///< At the nonlinearity's rate.
    fc_frame_signal other;         ///< The same, for what needs no neighbors.
    const fc_amplifier* amplifier; ///< NULL for a clipper.
    const fc_moment_table* table;
    fc_moments* curve;
    float ratio; ///< Of the nonlinearity's level, that `curve` and `modeled` are for.
    fc_bussgang modeled;

    // For each point:
    fc_evidence evidence;
    fc_complex* means;
    float* variances;
} workspace;

static fbmcclip_status check(const fbmcclip_link* link, const char* name)
{
    const fc_reduction* reduction = link->reduction;
    const bool has_rounds =
        reduction->distorts && !reduction->clips_samples && link->config.rounds > 1;
    if (has_rounds || reduction->bounds_points || link->predistorts)
        return fc_invalid("method %s needs a single nonlinearity: clip, clip-filter with rounds 1, "
                          "or an amplifier; bnc works behind any chain",
                          name);
    if (link->distorts && link->waveform->is_single_carrier)
        return fc_invalid("method %s needs Gaussian samples, which the waveform %s lacks; try "
                          "imi-centroid or bnc",
                          name,
                          link->waveform->name);
    return fc_ok();
}

static void* create_workspace(fc_pool* pool, const fbmcclip_link* link)
{
    const size_t count = link->frame_points;
    fc_waveform* clipped = link->waveform->create(pool, link, fc_clipping_rate(link));
    workspace self = {
        .curve = FC_NEW(pool, fc_moments, FC_MOMENT_STEPS + 1),
        .evidence = { .weighted = FC_NEW(pool, fc_complex, count) },
        .means = FC_NEW(pool, fc_complex, count),
        .variances = FC_NEW(pool, float, count),
    };
    if (!clipped || !self.curve || !self.evidence.weighted || !self.means || !self.variances ||
        !fc_frame_signal_init(&self.guessed, pool, link, clipped, fc_reach(clipped->geometry)) ||
        !fc_frame_signal_init(&self.other, pool, link, clipped, 0))
        return NULL;
    const bool models_amplifier = link->has_amplifier && !link->reduction->distorts;
    self.amplifier = models_amplifier ? fc_amplifier_create(pool, link) : NULL;
    self.table = link->distorts ? fc_moment_table_create(pool, self.amplifier) : NULL;
    const bool has_tables =
        (self.amplifier || !models_amplifier) && (self.table || !link->distorts);
    return has_tables ? FC_KEEP(pool, self) : NULL;
}

static void guess(fc_loop* loop, fc_frame* frame, uint8_t* bits)
{
    const fc_feedback kind = FC_EXTRINSIC;
    fc_loop_decode(loop, frame, &kind, bits);
    fc_simd(fc_posterior)(
        &loop->demapper, fc_loop_observation(loop, frame), frame->guess, frame->uncertainty);
}

// The guess has heard both observations, and must not tell them their own errors back.
//
// The second one's pull is taken out, as in any GAMP. The first one's matters when the decoder
// knows little: the guess then follows the channel's noise, and distortion worked out from noise is
// more noise. So its pull goes too, as in vector AMP, to the extent that it is noise and not
// distortion. This is the damping that keeps a hopeless frame from getting worse.
//
// Returns the variance of the points around the centers.
static float find_centers(workspace* self, const fc_loop* loop, const fc_frame* frame)
{
    const fc_observation seen = fc_loop_observation(loop, frame);
    const fc_doubt doubt = fc_simd(fc_mean_doubt)(frame, seen);
    const float damping = fminf(2 * doubt.noise / fc_norm(frame->sent.gain), 1);
    const float following = fminf(doubt.following, MOST_FOLLOWING);
    const fc_retraction shares = { 1 - damping, damping / (1 - following) };
    const float taken = fc_simd(fc_retract)(frame, seen, self->evidence, shares);
    return doubt.uncertainty + taken / (float)seen.count;
}

static fc_guessed guessed_of(const workspace* self)
{
    const float level = self->ratio * sqrtf((float)self->guessed.waveform->geometry.power);
    return (fc_guessed){ self->guessed.samples, self->guessed.span, level, self->curve };
}

/// Writes the distortion that the guess leads us to expect on the carriers, and returns the means
/// of its moments as they count there.
static fc_spread
expect_distortion(workspace* self, const fc_loop* loop, const fc_frame* frame, fc_complex* points)
{
    const size_t span = self->guessed.span;
    const float power = (float)self->guessed.waveform->geometry.power;
    const float ratio = self->amplifier ? frame->levels.saturation_ratio : frame->levels.clip_ratio;
    if (ratio != self->ratio)
        self->modeled = fc_gaussian_response(self->amplifier, ratio, INFINITY);
    self->ratio = ratio;
    const fc_bussgang modeled = self->modeled;
    // An amplifier behind the clipper counts as a gain, and its own distortion as noise.
    const bool is_followed = loop->link->has_amplifier && !self->amplifier;
    const fc_complex factor = is_followed
                                  ? frame->sent.gain / modeled.gain
                                  : fc_amplifier_turn(self->amplifier, loop->link, frame->levels);
    const fc_guessed guessed = guessed_of(self);
    const fc_operating_point point = { guessed.level, factor, frame->sent.gain };
    const float variance = power * find_centers(self, loop, frame);
    fc_frame_signal_synthesize(&self->guessed, loop, frame, self->evidence.weighted);
    fc_moment_curve(self->table, point, variance, self->curve);
    const fc_spread sums = fc_simd(fc_expect_distortion)(guessed, self->other.samples);
    fc_frame_signal_analyze(&self->other, frame, points);

    // Distortion is not white: more of it falls on a carrier than on an empty bin, but at most all.
    const double in_time = power * fc_norm(factor) * modeled.distortion;
    const float share =
        (float)fmin(frame->sent.distortion / fmax(in_time, 1e-12), 1 / power) / (float)span;
    return (fc_spread){ share * sums.variance, share * power * sums.slope_power };
}

static fc_fit weigh_residuals(workspace* self, const fc_loop* loop, fc_observation first)
{
    fc_simd(fc_posterior)(&loop->demapper, first, self->means, self->variances);
    return fc_simd(fc_weigh_residuals)(first, self->means, self->variances);
}

/// Traces what the first observation leaves unexplained back through the nonlinearity's slopes.
static void renew_evidence(workspace* self, fc_loop* loop, const fc_frame* frame, float slope_power)
{
    const size_t count = loop->link->frame_points;
    const fc_observation first = fc_loop_observation(loop, frame);
    fc_complex* residuals = self->means;
    fc_fit fit = weigh_residuals(self, loop, first);
    if (fabsf(fit.misfit - 1) > CHANCE_MISFIT) {
        // The noise power is off, or the guess is too sure. Posteriors follow the noise and so hide
        // about half of that, which the step allows for.
        const float correction = 1 / fmaxf(2 * fit.misfit - 1, 0.5F);
        volk_32f_s32f_multiply_32f(loop->precisions, loop->precisions, correction, (unsigned)count);
        fit = weigh_residuals(self, loop, first);
    }
    fc_frame_signal_synthesize(&self->other, loop, frame, residuals);
    fc_simd(fc_apply_slopes)(guessed_of(self), self->other.samples);
    fc_frame_signal_analyze(&self->other, frame, residuals);

    // Where the noise is worse than believed, the residuals can seem to tell less than nothing.
    const fc_complex usable = fit.sharpness > 0 ? 1 / conjf(frame->sent.gain) : 0;
    self->evidence.precision = fit.sharpness * slope_power * fc_norm(usable);
    const fc_term traced = { residuals, usable };
    fc_simd(fc_renew_evidence)(self->evidence, traced, loop->corrected, loop->precisions, count);
}

static float correct(fc_loop* loop, const fc_frame* frame, bool is_first)
{
    workspace* self = fc_loop_workspace(loop);
    const size_t count = loop->link->frame_points;
    const bool distorts = loop->link->distorts;
    const fc_complex unit = 1 / frame->sent.gain;
    const float signal = fc_norm(frame->sent.gain);
    fc_complex* points = loop->corrected;
    if (is_first) {
        self->evidence.precision = 0;
        memset(self->evidence.weighted, 0, count * sizeof *points);
    }

    fc_spread left = { 0 };
    if (distorts) {
        left = expect_distortion(self, loop, frame, points);
        const fc_term terms[] = { { frame->observed, unit }, { points, -unit } };
        fc_simd(fc_combine)(terms, points, count);
    } else {
        memcpy(points, frame->observed, count * sizeof *points);
    }
    float unexpected = 1;
    if (fc_loop_cancels(loop, frame)) {
        fc_cancel_leakage(loop, frame);
        unexpected = fc_simd(fc_total)(frame->uncertainty, count) / (float)count;
    }
    const float distortion = left.variance + LEAST_POWER;
    const fc_powers_seen powers = { signal, signal * unexpected + distortion, distortion };
    fc_simd(fc_frame_precisions)(frame, powers, loop->precisions, count);

    if (distorts)
        renew_evidence(self, loop, frame, left.slope_power);
    return loop->tolerance > 0 ? fc_guess_power(loop, frame) : 1;
}

const fc_method fc_gamp = {
    .name = "gamp",
    .uses_priors = true,
    .cancels_leakage = true,
    .check = check,
    .create_workspace = create_workspace,
    .guess = guess,
    .correct = correct,
};
