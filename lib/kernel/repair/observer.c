// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/observer.h"

#include "dsp/correlation.h"
#include "repair/blind_observer.h"

#include <math.h>
#include <string.h>

/// A longer frame counts with its start only. A mean gain from SEEDED_POINTS is good to 0.1%.
enum { MOST_POINTS = 4096, SEEDED_POINTS = 1 << 15 };

/// A guess that no check vouches for counts as known if it lies this near to the constellation, as
/// a share of the noise, and if the fit leaves at most so many times the noise.
static const float SHARP = 0.1F, EXPLAINED = 2;

struct fc_observer {
    fc_estimator* estimator;
    fc_regressor* regressor;
    fc_blind_observer* blind;
    size_t carriers, most_symbols, context;
    size_t reach; ///< Symbols that one's distortion depends on, on each side.

    fc_frame frame; ///< The part in use of the frame at hand.
    fc_evidence evidence;

    // For each point:
    fc_complex* sent; ///< With `context` symbols on each side.
    fc_complex* nearest;
    float *precisions, *variances;
};

fc_observer* fc_observer_create(fc_pool* pool,
                                const fc_model* model,
                                fc_frame_shape shape,
                                size_t context,
                                fc_estimator* estimator)
{
    const size_t symbols = fc_min(shape.symbols, fc_divide_up(MOST_POINTS, shape.carriers));
    const size_t reach = fc_reach(fc_geometry_of(&model->config.waveform));
    const size_t points = symbols * shape.carriers;
    const size_t side = context * shape.carriers;
    fc_complex* sent = FC_NEW(pool, fc_complex, points + 2 * side);
    fc_regressor* regressor =
        fc_regressor_create(pool, model, fc_estimate_of(estimator), symbols, context);
    const fc_observer self = {
        .estimator = estimator,
        .regressor = regressor,
        .blind = fc_blind_observer_create(pool, regressor, points),
        .carriers = shape.carriers,
        .most_symbols = symbols,
        .context = context,
        .reach = reach,
        .sent = sent ? sent + side : NULL,
        .nearest = FC_NEW(pool, fc_complex, points),
        .precisions = FC_NEW(pool, float, points),
        .variances = FC_NEW(pool, float, points),
    };
    return FC_KEEP(pool, self);
}

fc_complex fc_observer_mean_gain(fc_observer* observer, fc_levels levels)
{
    const fc_hammerstein* model = &fc_estimate_of(observer->estimator)->model;
    if (model->is_flat)
        return (fc_complex)model->weights[0];
    const size_t runs = fc_divide_up(SEEDED_POINTS, observer->most_symbols * observer->carriers);
    const fc_symbol_run run = { NULL, observer->context, observer->most_symbols, levels };
    fc_complex total = 0;
    for (size_t i = 0; i < runs; i++)
        total += fc_regressor_mean_gain(
            observer->regressor, fc_regressor_seeded(observer->regressor, run, i), model);
    return total / (float)runs;
}

/// Keeps the symbols of the frame at hand whose later neighbors have arrived.
static void choose_symbols(fc_observer* self, const fc_window* window)
{
    self->frame = *fc_frame_at(window, window->current);
    size_t known = 0;
    for (uint64_t number = window->current; number < window->arrived; number++)
        known += fc_frame_at(window, number)->symbols;
    const size_t usable = fc_min(known - fc_min(known, self->reach), self->frame.symbols);
    self->frame.symbols = fc_min(usable, self->most_symbols);
    self->frame.count = self->frame.symbols * self->carriers;
}

/// Copies the guesses. A neighbor without one counts as it was observed.
static void gather(fc_observer* self, const fc_window* window)
{
    const int64_t context = (int64_t)self->context, end = (int64_t)self->frame.symbols + context;
    const size_t carriers = self->carriers;
    memset(self->sent - self->context * carriers,
           0,
           (size_t)(context + end) * carriers * sizeof *self->sent);
    for (uint64_t number = fc_oldest_frame(window); number < window->arrived; number++) {
        const fc_frame* frame = fc_frame_at(window, number);
        for (size_t symbol = 0; symbol < frame->symbols; symbol++) {
            const int64_t at = (int64_t)(frame->first_symbol + symbol - self->frame.first_symbol);
            if (at >= -context && at < end)
                fc_simd(fc_scale)(
                    (frame->guesser ? frame->guess : frame->observed) + symbol * carriers,
                    frame->guesser ? 1 : 1 / frame->sent.gain,
                    self->sent + at * (int64_t)carriers,
                    carriers);
        }
    }
}

static fc_frame_summary summary_of(const fc_observer* self, fc_certainty certainty)
{
    const fc_frame* frame = &self->frame;
    const fc_correlation sums = fc_correlation_of(frame->observed, frame->guess, frame->count);
    const double error = sums.energy_a + fc_norm(frame->sent.gain) * sums.energy_b -
                         2 * creal(conjf(frame->sent.gain) * fc_cross_of(sums));
    return (fc_frame_summary){
        certainty, frame->count, (float)(error / (double)frame->count), frame->sent.distortion
    };
}

/// Whether its symbols have about the same power, unlike those of a frame that has met a gap, an
/// overload or a step of the gain. Chance spreads them by a few times 1 / sqrt(carriers).
static bool is_steady(fc_observer* self)
{
    const fc_frame* frame = &self->frame;
    fc_channel_precisions(frame, self->precisions);
    float least = INFINITY, most = 0;
    for (size_t first = 0; first < frame->count; first += self->carriers) {
        float energy = 0;
        for (size_t i = first; i < first + self->carriers; i++)
            energy += self->precisions[i] * fc_norm(frame->observed[i]);
        const float power = energy / fc_simd(fc_total)(self->precisions + first, self->carriers);
        least = fminf(least, power);
        most = fmaxf(most, power);
    }
    return most < (1 + 12 / sqrtf((float)self->carriers)) * least;
}

/// The mean squared distance from the guess to the nearest points.
static float softness(fc_observer* self, fc_siso* siso)
{
    const size_t count = self->frame.count;
    for (size_t i = 0; i < count; i++)
        self->precisions[i] = 1 / FC_LEAST_FIT_ERROR;
    const fc_observation guess = { self->sent, self->precisions, NULL, count };
    fc_siso_posterior(siso, &self->frame, guess, self->nearest, self->variances);
    fc_simd(fc_add_scaled)(self->sent, -1, self->nearest, count);
    return (float)(fc_correlation_of(self->nearest, self->nearest, count).energy_a / (double)count);
}

/// Least squares on the guess, with the variance that the best fit leaves. Returns whether the
/// guess deserves that.
static bool regress(fc_observer* self, fc_observed_frame observed, const fc_hammerstein* model)
{
    const fc_frame* frame = &self->frame;
    const bool is_certain = observed.certainty == FC_FRAME_CERTAIN;
    gather(self, observed.window);
    const float distance = is_certain ? 0 : softness(self, observed.siso);
    const float noise = fc_channel_precisions(frame, self->precisions);
    if (distance > SHARP * noise)
        return false;

    fc_evidence* evidence = &self->evidence;
    const double dimensions = 2 * (double)frame->count;
    fc_regressor_send(self->regressor, fc_run_of(frame, self->sent), model);
    fc_regressor_weigh(self->regressor, frame->observed, self->precisions, model, evidence);
    const fc_hammerstein fit = fc_best_fit(evidence, model);
    const double misfit = fc_chi_square(evidence, &fit) / (dimensions - FC_UNKNOWNS);
    fc_evidence_scale(evidence, 1 / fmax(misfit, FC_LEAST_FIT_ERROR / noise));
    evidence->dimensions = dimensions;
    return is_certain || misfit < EXPLAINED;
}

bool fc_observe(fc_observer* observer, fc_observed_frame observed)
{
    choose_symbols(observer, observed.window);
    if (observer->frame.count < FC_UNKNOWNS ||
        !fc_estimator_wants(observer->estimator, summary_of(observer, observed.certainty)) ||
        !is_steady(observer))
        return false;

    const fc_complex unit = 1 / observed.undone.gain;
    fc_hammerstein equalized = fc_estimate_of(observer->estimator)->model, filter = { 0 };
    for (size_t k = 0; k < FC_SPLINES; k++)
        equalized.weights[k] *= unit;
    for (size_t tap = 0; tap < FC_RESPONSE_TAPS; tap++) {
        filter.weights[FC_SPLINES + tap] = observed.undone.taps[tap];
        equalized.weights[FC_SPLINES + tap] -= observed.undone.taps[tap];
    }
    fc_evidence* evidence = &observer->evidence;
    const bool is_known =
        observed.certainty != FC_FRAME_FAILED && regress(observer, observed, &equalized);
    if (!is_known &&
        !fc_observe_blindly(observer->blind, observed.siso, &observer->frame, &equalized, evidence))
        return false;
    fc_evidence_substitute(evidence, &filter, unit);
    return fc_estimator_add(observer->estimator,
                            evidence,
                            is_known ? observed.certainty : FC_FRAME_FAILED,
                            fc_regressor_drive(observer->regressor));
}
