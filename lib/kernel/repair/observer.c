// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/observer.h"

#include "dsp/correlation.h"
#include "dsp/filters.h"

#include <math.h>
#include <string.h>

/// A longer frame counts with its start only. A mean gain from SEEDED_POINTS is good to 0.1%.
enum { MOST_POINTS = 4096, SEEDED_POINTS = 1 << 15 };

/// About what splines leave of a sharp knee. An error is never taken for smaller.
static const float LEAST_ERROR = 1e-4F;

/// Fisher scoring goes on while a step explains this share of the error.
static const double LARGE_STEP = 0.05;
enum { MOST_STEPS = 6, BISECTIONS = 9 };

/// Gains over the expected one. Beyond them, the frame has met silence or an overload.
static const float LEAST_GAIN = 0.25F, MOST_GAIN = 4;

struct fc_observer {
    const fc_model* model;
    fc_estimator* estimator;
    fc_regressor* regressor;
    size_t carriers, most_symbols, context;
    size_t reach; ///< Symbols that one's distortion depends on, on each side.

    fc_frame frame; ///< The part in use of the frame at hand.
    fc_evidence evidence;
    fc_drive drive;

    // For each point:
    fc_complex* sent; ///< With `context` symbols on each side.
    fc_complex *predicted, *corrected, *means;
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
    const fc_observer self = {
        .model = model,
        .estimator = estimator,
        .regressor = fc_regressor_create(pool, model, fc_estimate_of(estimator), symbols, context),
        .carriers = shape.carriers,
        .most_symbols = symbols,
        .context = context,
        .reach = reach,
        .sent = sent ? sent + side : NULL,
        .predicted = FC_NEW(pool, fc_complex, points),
        .corrected = FC_NEW(pool, fc_complex, points),
        .means = FC_NEW(pool, fc_complex, points),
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
    const size_t carriers = observer->carriers, symbols = observer->most_symbols;
    const size_t runs = fc_divide_up(SEEDED_POINTS, symbols * carriers);
    const fc_symbol_run run = { observer->sent, observer->context, symbols, levels };
    fc_complex *first = observer->sent - observer->context * carriers, total = 0;
    for (size_t i = 0; i < runs; i++) {
        for (size_t symbol = 0; symbol < symbols + 2 * observer->context; symbol++)
            fc_calibration_points(observer->model, i * symbols + symbol, first + symbol * carriers);
        total += fc_regressor_mean_gain(observer->regressor, run, model);
    }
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

/// The precisions in proportion to those of the channel. Returns the variance that they stand for.
static float shape_precisions(fc_observer* self)
{
    const fc_frame* frame = &self->frame;
    for (size_t i = 0; i < frame->count; i++)
        self->precisions[i] = fc_precision(frame->noise[i] + frame->leakage[i] + LEAST_ERROR);
    return (float)frame->count / fc_simd(fc_total)(self->precisions, frame->count);
}

static void scale_precisions(fc_observer* self, float factor)
{
    for (size_t i = 0; i < self->frame.count; i++)
        self->precisions[i] *= factor;
}

static void send(fc_observer* self, const fc_hammerstein* model)
{
    const fc_frame* frame = &self->frame;
    const fc_symbol_run run = {
        self->sent, frame->first_symbol, frame->symbols, frame->conditions->levels
    };
    self->drive = fc_regressor_send(self->regressor, run, model);
}

/// Least squares, with the variance that the best fit leaves.
static void weigh_known(fc_observer* self, const fc_hammerstein* model)
{
    fc_evidence* evidence = &self->evidence;
    const double dimensions = 2 * (double)self->frame.count;
    const float assumed = shape_precisions(self);
    send(self, model);
    fc_regressor_weigh(self->regressor, self->frame.observed, self->precisions, model, evidence);
    const fc_hammerstein fit = fc_best_fit(evidence, model);
    const double misfit = fc_chi_square(evidence, &fit) / (dimensions - FC_UNKNOWNS);
    fc_evidence_add(
        evidence, 1 / fmax(misfit, LEAST_ERROR / assumed), &(fc_evidence){ .rates = 1 });
    evidence->dimensions = dimensions;
}

/// Means over the points, each times its precision.
typedef struct {
    float residual; ///< The squared distance to the posterior mean: the share of the information
                    ///< that is left when the points are unknown.
    float variance; ///< Of the posterior: the share that is lost.
} posterior_shares;

/// The posterior of the corrected points without the code, at the likeliest variance: that at which
/// both shares add up to 1.
static posterior_shares find_posterior(fc_observer* self, fc_siso* siso)
{
    const size_t count = self->frame.count;
    const fc_observation received = { self->corrected, self->precisions, NULL, count };
    float low = LEAST_ERROR, high = 4, variance = shape_precisions(self);
    posterior_shares shares = { 0 };
    for (int i = 0; i < BISECTIONS; i++) {
        const float middle = sqrtf(low * high);
        scale_precisions(self, variance / middle);
        variance = middle;
        fc_siso_posterior(siso, &self->frame, received, self->means, self->variances);
        float residual = 0;
        for (size_t at = 0; at < count; at++)
            residual += self->precisions[at] * fc_norm(self->corrected[at] - self->means[at]);
        shares = (posterior_shares){ residual / (float)count,
                                     fc_simd(fc_dot)(self->precisions, self->variances, count) /
                                         (float)count };
        *(shares.residual + shares.variance > 1 ? &low : &high) = middle;
    }
    return shares;
}

/// Cancels the distortion that the model makes of the guess. Returns the points' gain.
static fc_complex correct(fc_observer* self, const fc_hammerstein* model)
{
    const size_t count = self->frame.count;
    fc_regressor_predict(self->regressor, model, self->predicted);
    const fc_correlation sums = fc_correlation_of(self->predicted, self->sent, count);
    const fc_complex gain = (fc_complex)(fc_cross_of(sums) / sums.energy_b);
    const fc_term rest[] = { { self->frame.observed, 1 / gain }, { self->predicted, -1 / gain } };
    fc_simd(fc_combine)(rest, self->corrected, count);
    fc_simd(fc_add_scaled)(self->sent, 1, self->corrected, count);
    return gain;
}

// One step of Fisher scoring, as a regression on a working response. A soft guess follows its
// observation, so most of an error of the model hides in it: all but `shares.residual`. The score
// is the residual less an Onsager term, which is what the guess and the residual share by that.
static void weigh_guessed(fc_observer* self, fc_siso* siso, const fc_hammerstein* model)
{
    const size_t count = self->frame.count;
    send(self, model);
    const fc_complex gain = correct(self, model);
    const posterior_shares shares = find_posterior(self, siso);
    const float power = fc_energy(self->sent, count) / (float)count;
    for (size_t i = 0; i < count; i++) {
        const fc_complex score =
            self->corrected[i] - self->means[i] -
            shares.variance / (power * fmaxf(self->precisions[i], LEAST_ERROR)) * self->sent[i];
        self->predicted[i] += gain / shares.residual * score;
    }
    scale_precisions(self, shares.residual / fc_norm(gain));
    fc_regressor_weigh(self->regressor, self->predicted, self->precisions, model, &self->evidence);
    self->evidence.dimensions = 2 * (double)count * shares.residual;
}

/// The frame's amplitude over the expected one, from its power. Exactly 1 where chance explains it.
static float blind_gain(fc_observer* self)
{
    const fc_frame* frame = &self->frame;
    const float noise = shape_precisions(self), count = (float)frame->count;
    const float expected = fc_norm(frame->sent.gain) + frame->sent.distortion;
    float power = 0;
    for (size_t i = 0; i < frame->count; i++)
        power += self->precisions[i] * noise / count * fc_norm(frame->observed[i]);
    const float ratio = (power - noise) / expected;
    const float deviation = (0.7F + noise / expected) / sqrtf(count); // QAM's power varies by 0.65.
    return fabsf(ratio - 1) < 3 * deviation ? 1 : sqrtf(ratio);
}

static fc_hammerstein with_gain(fc_hammerstein model, double complex gain)
{
    for (size_t k = 0; k < FC_SPLINES; k++)
        model.weights[k] *= gain;
    return model;
}

/// Returns whether there is evidence.
static bool weigh_unknown(fc_observer* self, fc_siso* siso, fc_hammerstein model)
{
    const size_t count = self->frame.count;
    const float gain = blind_gain(self);
    if (!(gain > LEAST_GAIN && gain < MOST_GAIN))
        return false;
    bool has_guess = gain == 1; // The decoder's is worthless at a wrong gain.
    if (!has_guess) {
        model = with_gain(model, gain);
        fc_simd(fc_scale)(
            self->frame.observed, 1 / (gain * self->frame.sent.gain), self->corrected, count);
    }
    for (int step = 0; step < MOST_STEPS; step++, has_guess = false) {
        if (!has_guess) {
            if (step > 0)
                correct(self, &model);
            find_posterior(self, siso);
            memcpy(self->sent, self->means, count * sizeof *self->sent);
        }
        weigh_guessed(self, siso, &model);
        const fc_hammerstein fit = fc_best_fit(&self->evidence, &model);
        if (!fc_refutes(&self->evidence, &model, &fit, LARGE_STEP))
            break;
        model = fit;
    }
    return true;
}

bool fc_observe(fc_observer* observer, fc_observed_frame observed)
{
    choose_symbols(observer, observed.window);
    if (observer->frame.count < FC_UNKNOWNS ||
        !fc_estimator_wants(observer->estimator, summary_of(observer, observed.certainty)))
        return false;
    gather(observer, observed.window);

    // Behind the equalizer, the estimate has a gain of 1 and no filter.
    const fc_hammerstein* estimate = &fc_estimate_of(observer->estimator)->model;
    fc_hammerstein equalized = with_gain(*estimate, 1 / observed.mean_gain);
    const fc_hammerstein filter = with_gain(*estimate, 0);
    for (size_t k = FC_SPLINES; k < FC_WEIGHTS; k++)
        equalized.weights[k] = 0;
    if (observed.certainty == FC_FRAME_CERTAIN)
        weigh_known(observer, &equalized);
    else if (!weigh_unknown(observer, observed.siso, equalized))
        return false;
    fc_evidence_substitute(&observer->evidence, &filter, 1 / observed.mean_gain);
    return fc_estimator_add(observer->estimator, &observer->evidence, observer->drive);
}
