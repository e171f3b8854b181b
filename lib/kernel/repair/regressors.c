// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/regressors.h"

#include "dsp/correlation.h"

#include <math.h>
#include <string.h>
#include <volk/volk.h>

/// The amplifier's input at one rate.
typedef struct {
    fc_waveform* waveform;
    fc_complex* samples; ///< From the run's first symbol on, with its neighbors on both sides.
    fc_complex* columns; ///< One for each unknown.
} sampling;

struct fc_regressor {
    const fc_model* model;
    const fc_estimate* estimate;
    fc_reducer* reducer;
    size_t context, reach, rates;
    size_t unknowns; ///< That have columns.
    sampling at[FC_CURVE_RATES];
    fc_symbol_run run;
    size_t count; ///< Of its points.

    fc_polynomial curve;
    fc_complex *amplified, *filtered; ///< Samples.
    fc_complex *error, *weighted;     ///< Points.
};

size_t fc_curve_rates(const fc_model_config* config)
{
    return config->waveform.oversampling == 1 && !fc_clips_samples(config->reduction.type)
               ? FC_CURVE_RATES
               : 1;
}

// Closer taps would have to be large to shape a band that is so narrow.
size_t fc_response_spacing(const fc_waveform_config* waveform)
{
    return fc_max(waveform->oversampling / 4, 1);
}

/// With room on both sides for a polynomial's context, and for `more`.
static fc_complex* samples_create(fc_pool* pool, size_t count, size_t more)
{
    const size_t side = 2 * (size_t)FC_CONTEXT + more;
    fc_complex* memory = FC_NEW(pool, fc_complex, count + 2 * side);
    return memory ? memory + side : NULL;
}

fc_regressor* fc_regressor_create(fc_pool* pool,
                                  const fc_model* model,
                                  const fc_estimate* estimate,
                                  size_t symbols,
                                  size_t context)
{
    const fc_waveform_config* sent = &model->config.waveform;
    const size_t points = symbols * sent->carriers;
    fc_regressor self = {
        .model = model,
        .estimate = estimate,
        .reducer = fc_model_reducer_create(pool, model),
        .context = context,
        .reach = fc_min(fc_reach(fc_geometry_of(sent)), context),
        .rates = fc_curve_rates(&model->config),
        .unknowns = estimate->config.is_channel_estimated ? 2 * FC_SPLINES : FC_UNKNOWNS,
        .error = FC_NEW(pool, fc_complex, points),
        .weighted = FC_NEW(pool, fc_complex, points),
    };
    size_t span = 0;
    for (size_t rate = 0; rate < self.rates; rate++) {
        const fc_waveform_config config = fc_waveform_at(sent, sent->oversampling << rate);
        const fc_geometry geometry = fc_geometry_of(&config);
        span = symbols * geometry.period + geometry.tail;
        self.at[rate] = (sampling){ fc_waveform_create(pool, &config),
                                    samples_create(pool, span, self.reach * geometry.period),
                                    FC_NEW(pool, fc_complex, self.unknowns * points) };
    }
    self.amplified = samples_create(pool, span, 0);
    self.filtered = samples_create(pool, span, 0);
    return FC_KEEP(pool, self);
}

static size_t span_at(const fc_regressor* self, size_t rate)
{
    const fc_geometry geometry = self->at[rate].waveform->geometry;
    return self->run.symbols * geometry.period + geometry.tail;
}

static float rms_at(const fc_regressor* self, size_t rate)
{
    return (float)sqrt(self->at[rate].waveform->geometry.power);
}

/// Makes the amplifier's input at the first so many rates.
static void transmit(fc_regressor* self, fc_symbol_run run, size_t rates)
{
    const int64_t carriers = (int64_t)self->model->config.waveform.carriers;
    const int64_t context = (int64_t)self->context, reach = (int64_t)self->reach;
    const int64_t own = (int64_t)run.symbols, delay = (int64_t)self->reducer->delay;
    self->run = run;
    self->count = run.symbols * (size_t)carriers;
    for (const sampling* at = self->at; at < self->at + rates; at++) {
        const fc_geometry geometry = at->waveform->geometry;
        memset(at->samples - self->reach * geometry.period, 0, geometry.tail * sizeof(fc_complex));
    }
    self->reducer->reset(self->reducer, run.first_symbol - self->context);
    for (int64_t in = -context, out = in - delay; out < own + reach; in++, out++) {
        const fc_symbol symbol = { in < own + context ? run.points + in * carriers : NULL,
                                   run.levels };
        const fc_complex* sent = self->reducer->step(self->reducer, symbol).points;
        for (const sampling* at = self->at; out >= -reach && at < self->at + rates; at++)
            at->waveform->synthesize(at->waveform,
                                     sent,
                                     run.first_symbol + (uint64_t)out,
                                     at->samples + out * (int64_t)at->waveform->geometry.period);
    }
    fc_stage* clipper = fc_model_clipper(self->model);
    fc_complex* samples = self->at->samples;
    if (clipper)
        clipper->execute(clipper, samples, run.levels, rms_at(self, 0), samples, span_at(self, 0));
}

static void amplify(fc_regressor* self, size_t rate, const fc_hammerstein* model)
{
    const fbmcclip_amplifier_model curve = fc_curve_as_model(model, self->estimate->max_input);
    fc_polynomial_set(&self->curve, &curve, 1, 1);
    fc_simd(fc_evaluate_polynomial)(&self->curve,
                                    self->at[rate].samples,
                                    rms_at(self, rate) * self->run.levels.saturation_ratio,
                                    self->amplified,
                                    span_at(self, rate));
}

static fc_complex* column_of(const fc_regressor* self, size_t rate, size_t unknown)
{
    return self->at[rate].columns + unknown * self->count;
}

/// The columns of a weight's two parts, from the samples that it multiplies. It spoils those.
static void analyze(const fc_regressor* self, size_t rate, size_t weight, fc_complex* samples)
{
    fc_waveform* waveform = self->at[rate].waveform;
    const size_t carriers = self->model->config.waveform.carriers;
    for (size_t part = 0; part < 2; part++) {
        if (part == 1)
            fc_simd(fc_scale)(samples, I, samples, span_at(self, rate));
        for (size_t symbol = 0; symbol < self->run.symbols; symbol++)
            waveform->analyze(waveform,
                              samples + symbol * waveform->geometry.period,
                              self->run.first_symbol + symbol,
                              column_of(self, rate, 2 * weight + part) + symbol * carriers);
    }
}

static void find_columns(fc_regressor* self, size_t rate, const fc_hammerstein* model)
{
    for (size_t k = 0; k < FC_SPLINES; k++) {
        fc_hammerstein alone = { 0 };
        alone.weights[k] = 1;
        amplify(self, rate, &alone);
        analyze(self, rate, k, self->amplified);
    }
    const size_t spacing = fc_response_spacing(&self->model->config.waveform) << rate;
    for (size_t tap = 0; 2 * (FC_SPLINES + tap) < self->unknowns; tap++) {
        if (tap == 0)
            amplify(self, rate, model);
        const fc_term terms[] = { { self->amplified - (tap + 1) * spacing, 1 },
                                  { self->amplified, -1 } };
        fc_simd(fc_combine)(terms, self->filtered, span_at(self, rate));
        analyze(self, rate, FC_SPLINES + tap, self->filtered);
    }
}

fc_drive fc_regressor_send(fc_regressor* regressor, fc_symbol_run run, const fc_hammerstein* model)
{
    transmit(regressor, run, regressor->rates);
    for (size_t rate = 0; rate < regressor->rates; rate++)
        find_columns(regressor, rate, model);
    const size_t rate = regressor->rates - 1, span = span_at(regressor, rate);
    const fc_complex* samples = regressor->at[rate].samples;
    const float unit = rms_at(regressor, rate) * run.levels.saturation_ratio;
    const double power = fc_correlation_of(samples, samples, span).energy_a / (double)span;
    return (fc_drive){ (float)sqrt(power) / unit,
                       sqrtf(fc_simd(fc_peak_power)(samples, span)) / unit };
}

static void
predict_at(const fc_regressor* self, size_t rate, const fc_hammerstein* model, fc_complex* points)
{
    memset(points, 0, self->count * sizeof *points);
    for (size_t i = 0; i < self->unknowns; i++) {
        const double complex weight = model->weights[i / 2];
        const float part = (float)(i % 2 ? cimag(weight) : creal(weight));
        fc_simd(fc_add_scaled)(column_of(self, rate, i), part, points, self->count);
    }
}

void fc_regressor_predict(const fc_regressor* regressor,
                          const fc_hammerstein* model,
                          fc_complex* points)
{
    predict_at(regressor, fc_min(model->rate, regressor->rates - 1), model, points);
}

// The sums are taken of the error that `near` leaves, which single precision holds well enough.
void fc_regressor_weigh(fc_regressor* regressor,
                        const fc_complex* points,
                        const float* precisions,
                        const fc_hammerstein* near,
                        fc_evidence* evidence)
{
    const size_t count = regressor->count;
    *evidence = (fc_evidence){ .rates = regressor->rates };
    for (size_t rate = 0; rate < regressor->rates; rate++) {
        predict_at(regressor, rate, near, regressor->error);
        const fc_term difference[] = { { points, 1 }, { regressor->error, -1 } };
        fc_simd(fc_combine)(difference, regressor->error, count);
        const fc_complex* columns[FC_UNKNOWNS + 1] = { [FC_UNKNOWNS] = regressor->error };
        for (size_t i = 0; i < regressor->unknowns; i++)
            columns[i] = column_of(regressor, rate, i);
        for (size_t i = 0; i <= FC_UNKNOWNS; i++) {
            if (!columns[i])
                continue;
            volk_32fc_32f_multiply_32fc(
                regressor->weighted, columns[i], precisions, (unsigned)count);
            for (size_t j = 0; j <= i; j++)
                if (columns[j]) // A real dimension has half the variance of a point.
                    evidence->sums[rate][i][j] = evidence->sums[rate][j][i] =
                        2 * fc_simd(fc_dot)((const float*)regressor->weighted,
                                            (const float*)columns[j],
                                            2 * count);
        }
    }
    fc_evidence_substitute(evidence, near, 1);
}

fc_complex
fc_regressor_mean_gain(fc_regressor* regressor, fc_symbol_run run, const fc_hammerstein* model)
{
    transmit(regressor, run, 1);
    amplify(regressor, 0, model);
    const fc_correlation sums =
        fc_correlation_of(regressor->amplified, regressor->at->samples, span_at(regressor, 0));
    return (fc_complex)(fc_cross_of(sums) / sums.energy_b);
}
