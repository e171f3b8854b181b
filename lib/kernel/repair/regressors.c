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
    fc_drive drive;

    fc_polynomial curve;
    fc_complex *amplified, *filtered;      ///< Samples.
    fc_complex *seeded, *error, *weighted; ///< Points.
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
        .seeded = FC_NEW(pool, fc_complex, points + 2 * context * sent->carriers),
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

/// Adds a symbol of the run or a neighbor to the amplifier's input at one rate. NULL is silence.
static void
synthesize(const fc_regressor* self, size_t rate, const fc_complex* points, int64_t symbol)
{
    fc_waveform* waveform = self->at[rate].waveform;
    const fc_geometry geometry = waveform->geometry;
    fc_complex* samples = self->at[rate].samples + symbol * (int64_t)geometry.period;
    if (symbol == -(int64_t)self->reach)
        memset(samples, 0, geometry.tail * sizeof *samples);
    if (points)
        waveform->synthesize(waveform, points, self->run.first_symbol + (uint64_t)symbol, samples);
    else
        memset(samples + geometry.tail, 0, geometry.period * sizeof *samples);
}

/// Makes the amplifier's input at the first so many rates.
static void transmit(fc_regressor* self, fc_symbol_run run, size_t rates)
{
    const int64_t carriers = (int64_t)self->model->config.waveform.carriers;
    const int64_t context = (int64_t)self->context, reach = (int64_t)self->reach;
    const int64_t own = (int64_t)run.symbols, given = run.is_reduced ? 0 : context;
    const int64_t delay = run.is_reduced ? 0 : (int64_t)self->reducer->delay;
    self->run = run;
    self->count = run.symbols * (size_t)carriers;
    self->reducer->reset(self->reducer, run.first_symbol - self->context);
    for (int64_t in = -context, out = in - delay; out < own + reach; in++, out++) {
        fc_symbol symbol = { in >= -given && in < own + given ? run.points + in * carriers : NULL,
                             run.levels };
        if (!run.is_reduced)
            symbol = self->reducer->step(self->reducer, symbol);
        for (size_t rate = 0; out >= -reach && rate < rates; rate++)
            synthesize(self, rate, symbol.points, out);
    }
    fc_stage* clipper = fc_model_clipper(self->model);
    fc_complex* samples = self->at->samples;
    if (clipper && !run.is_reduced)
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

static void
analyze(const fc_regressor* self, size_t rate, const fc_complex* samples, fc_complex* points)
{
    fc_waveform* waveform = self->at[rate].waveform;
    for (size_t symbol = 0; symbol < self->run.symbols; symbol++)
        waveform->analyze(waveform,
                          samples + symbol * waveform->geometry.period,
                          self->run.first_symbol + symbol,
                          points + symbol * self->model->config.waveform.carriers);
}

/// The columns of a weight's two parts, from the samples that it multiplies. It spoils those.
static void set_columns(const fc_regressor* self, size_t rate, size_t weight, fc_complex* samples)
{
    analyze(self, rate, samples, column_of(self, rate, 2 * weight));
    fc_simd(fc_scale)(samples, I, samples, span_at(self, rate));
    analyze(self, rate, samples, column_of(self, rate, 2 * weight + 1));
}

static void find_columns(fc_regressor* self, size_t rate, const fc_hammerstein* model)
{
    for (size_t k = 0; k < FC_SPLINES; k++) {
        fc_hammerstein alone = { 0 };
        alone.weights[k] = 1;
        amplify(self, rate, &alone);
        set_columns(self, rate, k, self->amplified);
    }
    const size_t spacing = fc_response_spacing(&self->model->config.waveform) << rate;
    for (size_t tap = 0; 2 * (FC_SPLINES + tap) < self->unknowns; tap++) {
        if (tap == 0)
            amplify(self, rate, model);
        const fc_term terms[] = { { self->amplified - (tap + 1) * spacing, 1 },
                                  { self->amplified, -1 } };
        fc_simd(fc_combine)(terms, self->filtered, span_at(self, rate));
        set_columns(self, rate, FC_SPLINES + tap, self->filtered);
    }
}

fc_symbol_run fc_regressor_seeded(fc_regressor* regressor, fc_symbol_run run, uint64_t seed)
{
    const size_t carriers = regressor->model->config.waveform.carriers;
    const size_t symbols = run.symbols + 2 * regressor->context;
    for (size_t i = 0; i < symbols; i++)
        fc_calibration_points(
            regressor->model, seed * symbols + i, regressor->seeded + i * carriers);
    run.points = regressor->seeded + regressor->context * carriers;
    return run;
}

static fc_run_signal finest_signal(const fc_regressor* self)
{
    const size_t rate = self->rates - 1;
    return (fc_run_signal){ self->at[rate].samples, span_at(self, rate), rms_at(self, rate) };
}

fc_run_signal fc_regressor_synthesize(fc_regressor* regressor, fc_symbol_run run)
{
    transmit(regressor, run, regressor->rates);
    return finest_signal(regressor);
}

void fc_regressor_analyze(const fc_regressor* regressor, fc_complex* points)
{
    analyze(regressor, regressor->rates - 1, finest_signal(regressor).samples, points);
}

void fc_regressor_send(fc_regressor* regressor, fc_symbol_run run, const fc_hammerstein* model)
{
    const fc_run_signal input = fc_regressor_synthesize(regressor, run);
    for (size_t rate = 0; rate < regressor->rates; rate++)
        find_columns(regressor, rate, model);
    if (run.is_reduced)
        return;
    const float unit = input.rms * run.levels.saturation_ratio;
    const double energy = fc_correlation_of(input.samples, input.samples, input.count).energy_a;
    regressor->drive =
        (fc_drive){ (float)sqrt(energy / (double)input.count) / unit,
                    sqrtf(fc_simd(fc_peak_power)(input.samples, input.count)) / unit };
}

fc_drive fc_regressor_drive(const fc_regressor* regressor) { return regressor->drive; }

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
