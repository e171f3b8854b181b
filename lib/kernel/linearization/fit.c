// SPDX-License-Identifier: GPL-3.0-or-later
#include "linearization/fit.h"

#include "amplifier/models.h"
#include "base/settings.h"
#include "dsp/correlation.h"
#include "dsp/filters.h"

#include <math.h>
#include <string.h>

enum { BLOCK = FC_REGRESSION_BLOCK };

/// By rising cost.
static const fc_model_size SIZES[] = { { 1, 0 },
                                       { 1, 2 },
                                       { 5, 2 },
                                       { 5, 6 },
                                       { 11, 4 },
                                       { 11, FC_LOOKBACK },
                                       { 18, 8 },
                                       { 18, FC_LOOKBACK },
                                       { FC_REGRESSION_TERMS, FC_LOOKBACK } };

/// Below the last, the rounding of the sums would decide.
static const double RIDGES[] = { 1e-2, 1e-3, 1e-4, 1e-5, 1e-6 };
static const double LEAST_ERROR = 1e-7;

/// A smaller or a smoother model is taken if its error is within this factor, 0.05 dB, of the best.
static const double AS_GOOD = 1.012;

/// Blocks of silence between bursts have under this share of the mean energy, and hold only noise.
static const double SILENCE = 1e-3;

static fbmcclip_status check_count(size_t count)
{
    if (count < FC_LEAST_FIT_SAMPLES)
        return fc_invalid("a model needs %d samples or more with a signal in them, not %zu",
                          FC_LEAST_FIT_SAMPLES,
                          count);
    return fc_ok();
}

/// Returns how many samples it added.
static size_t
add_blocks(fc_pairs pairs, fc_regression* fitted, fc_regression* held_out, double* rms)
{
    const double total = fc_correlation_of(pairs.sent, pairs.sent, pairs.count).energy_a;
    const double least = SILENCE * total * BLOCK / (double)pairs.count;
    size_t blocks = 0;
    double energy = 0;
    for (size_t at = FC_LOOKBACK; at + BLOCK + FC_LOOKAHEAD <= pairs.count; at += BLOCK) {
        const double own = fc_energy(pairs.sent + at, BLOCK);
        if (own > least) {
            fc_regression_add(
                blocks++ % 4 == 1 ? held_out : fitted, pairs.sent + at, pairs.received + at);
            energy += own;
        }
    }
    *rms = sqrt(energy / (double)(blocks * BLOCK));
    return blocks * BLOCK;
}

static void scale(fbmcclip_amplifier_model* model, fc_complex factor)
{
    fc_simd(fc_scale)(model->taps, factor, model->taps, FC_COUNT(model->taps));
    for (size_t i = 0; i < model->term_count; i++)
        fc_simd(fc_scale)(model->terms[i].gains, factor, model->terms[i].gains, FC_SPLINES);
}

fbmcclip_status
fc_fit_amplifier(fc_pairs pairs, double reach, fbmcclip_amplifier_model* model, double* nmse)
{
    FC_TRY(check_count(pairs.count));
    FC_SCRATCH_POOL(pool);
    const float max_input = (float)reach * sqrtf(fc_simd(fc_peak_power)(pairs.sent, pairs.count));
    fc_regression* fitted = fc_regression_create(pool, FC_REGRESSION_TERMS, max_input, pairs.seen);
    fc_regression* held_out =
        fc_regression_create(pool, FC_REGRESSION_TERMS, max_input, pairs.seen);
    const fc_band band = fc_band_of(pool, pairs.sent, pairs.count);
    if (fc_pool_failed(pool))
        return fc_no_memory();
    *model = (fbmcclip_amplifier_model){ .band_low = band.low, .band_high = band.high };
    FC_TRY(check_count(add_blocks(pairs, fitted, held_out, &model->rms_input)));
    model->rms_input = fmin(model->rms_input, max_input);

    double errors[FC_COUNT(SIZES) * FC_COUNT(RIDGES)], least = INFINITY;
    for (size_t i = 0; i < FC_COUNT(errors); i++) {
        const bool is_solved = fc_regression_solve(
            fitted, SIZES[i / FC_COUNT(RIDGES)], RIDGES[i % FC_COUNT(RIDGES)], model);
        errors[i] = is_solved ? fmax(fc_regression_error(held_out, model), LEAST_ERROR) : INFINITY;
        least = fmin(least, errors[i]);
    }
    size_t chosen = 0;
    while (errors[chosen] > AS_GOOD * least)
        chosen++;
    *nmse = errors[chosen];
    fc_regression_merge(fitted, held_out);
    if (!fc_regression_solve(
            fitted, SIZES[chosen / FC_COUNT(RIDGES)], RIDGES[chosen % FC_COUNT(RIDGES)], model))
        return fc_invalid("the samples determine no model");
    const fbmcclip_amplifier amplifier = { .model = model };
    FC_TRY(fc_amplifier_check(amplifier));
    scale(model, 1 / fc_scale_of(amplifier).gain);
    return fc_ok();
}

fbmcclip_status fc_test_amplifier(fc_pairs pairs,
                                  const fbmcclip_amplifier_model* model,
                                  fc_complex* modeled,
                                  double* nmse)
{
    FC_TRY(fc_check_range(
        "the number of samples to test on", (double)pairs.count, BLOCK + 2 * FC_CONTEXT, INFINITY));
    const size_t count = pairs.count - FC_CONTEXT;
    fc_polynomial polynomial;
    fc_polynomial_set(&polynomial, model, 1, 1);
    memcpy(modeled, pairs.received, pairs.count * sizeof *modeled);
    fc_complex* own = modeled + FC_LOOKBACK;
    fc_simd(fc_evaluate_polynomial)(&polynomial, pairs.sent + FC_LOOKBACK, 1, own, count);
    const fc_correlation sums = fc_correlation_of(pairs.received + FC_LOOKBACK, own, count);
    if (!(sums.energy_a > 0 && sums.energy_b > 0))
        return fc_invalid("the samples to test on are silent");
    fc_simd(fc_scale)(own, (fc_complex)(fc_cross_of(sums) / sums.energy_b), own, count);

    // From there to `received`, the model is a wire.
    const fbmcclip_amplifier_model wire = { .taps[FC_LOOKAHEAD] = 1 };
    FC_SCRATCH_POOL(pool);
    fc_regression* errors = fc_regression_create(
        pool, 0, sqrtf(fc_simd(fc_peak_power)(modeled, pairs.count)), pairs.seen);
    for (size_t at = FC_LOOKBACK; errors && at + BLOCK <= FC_LOOKBACK + count; at += BLOCK)
        fc_regression_add(errors, modeled + at, pairs.received + at);
    *nmse = errors ? fmax(fc_regression_error(errors, &wire), LEAST_ERROR) : NAN;
    return errors ? fc_ok() : fc_no_memory();
}
