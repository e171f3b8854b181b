// SPDX-License-Identifier: GPL-3.0-or-later
// The amplifier is fitted forward and the model inverted, since noise in a capture biases a fit of
// the inverse itself. Iterative learning control (Chani-Cahuana and others 2016) finds the input
// that makes the model give a test signal, and the polynomial is then fitted to that input.
#include "linearization/inverse.h"

#include "dsp/correlation.h"
#include "dsp/fft.h"
#include "dsp/filters.h"
#include "dsp/noise.h"
#include "linearization/regression.h"

#include <math.h>
#include <string.h>

enum { CURVE_STEPS = 4096, SAMPLES = 16384, GROUP = 128, ITERATIONS = 6 };

/// More drive is useless once the output rises by less than this for each unit of it.
static const float LEAST_SLOPE = 0.03F;

/// Over saturation, for a formula.
static const double MOST_DRIVE = 8;

/// A table's straight pieces lie up to 2.3e-5 above the curve that limits the drive.
static const float BELOW_LIMIT = 0.9999F;

/// The test signal's RMS over its peaks, 6.5 dB down: as a signal whose peaks were cut.
static const double TEST_LEVEL = 0.47;

static const fc_model_size SIZE = { 18, FC_LOOKBACK };
static const double RIDGE = 1e-5;

static fc_complex output_of(const fc_amplifier* amplifier, float drive)
{
    return drive * fc_amplifier_gain(amplifier, drive * drive);
}

/// Returns the largest output that the pair gives.
static float invert_curve(const fc_amplifier* amplifier, float most, fc_inverse* inverse)
{
    float best = -INFINITY;
    for (size_t i = 1; i <= CURVE_STEPS; i++) {
        const float drive = most * (float)i / CURVE_STEPS,
                    worth = cabsf(output_of(amplifier, drive)) - LEAST_SLOPE * drive;
        if (worth > best) {
            best = worth;
            inverse->max_drive = drive;
        }
    }

    // Each output gets the first drive that reaches it.
    const float step = inverse->max_drive / CURVE_STEPS;
    fc_complex gains[FC_PIECES + 1];
    float below = 0, above = cabsf(output_of(amplifier, step));
    for (size_t piece = 0, steps = 0; piece <= FC_PIECES; piece++) {
        const float wanted = fc_piece_amplitude(piece);
        while (above < wanted && steps + 1 < CURVE_STEPS) {
            below = above;
            above = cabsf(output_of(amplifier, step * (float)(++steps + 1)));
        }
        const float share = above > wanted ? (wanted - below) / (above - below) : 1;
        const float drive = fminf(step * ((float)steps + share), BELOW_LIMIT * inverse->max_drive);
        gains[piece] = drive / wanted * cexpf(-I * cargf(output_of(amplifier, drive)));
    }
    gains[0] = gains[1]; // That piece is flat.
    fc_amplifier_tabulate(&inverse->curve, gains);
    return above;
}

typedef struct {
    const fc_inverse* inverse;
    fc_polynomial amplifier;
    const fc_fft *forward, *backward;
    fc_complex* looped; ///< A signal with the context that playing it in a loop gives.
    fc_complex *spectrum, *output;
    fc_complex learning[SAMPLES / GROUP]; ///< The filter of the updates, for each group of bins.
} trainer;

static const fc_complex* in_a_loop(const trainer* self, const fc_complex* samples)
{
    fc_complex* first = self->looped + FC_LOOKBACK;
    memcpy(first, samples, SAMPLES * sizeof *samples);
    memcpy(self->looped, samples + SAMPLES - FC_LOOKBACK, FC_LOOKBACK * sizeof *samples);
    memcpy(first + SAMPLES, samples, FC_LOOKAHEAD * sizeof *samples);
    return first;
}

/// Through the static inverse and the amplifier.
static void send(const trainer* self, const fc_complex* in, fc_complex* out)
{
    fc_simd(fc_amplify)(&self->inverse->curve, in, 1, 1, out, SAMPLES);
    fc_simd(fc_evaluate_polynomial)(&self->amplifier, in_a_loop(self, out), 1, out, SAMPLES);
}

/// Leaves what `in` gives, less `wanted`, in forward->in, and returns its energy.
static float error_of(const trainer* self, const fc_complex* in, const fc_complex* wanted)
{
    send(self, in, self->forward->in);
    fc_simd(fc_add_scaled)(wanted, -1, self->forward->in, SAMPLES);
    return fc_energy(self->forward->in, SAMPLES);
}

// The Wiener filter from the change of the output back to a faint white dither that caused it. So
// frequencies which the amplifier does not pass, or not linearly, get no update.
static void
find_learning_filter(trainer* self, const fc_complex* wanted, float rms, fc_complex* scratch)
{
    fc_noise noise;
    fc_noise_seed(&noise, 1);
    memset(scratch, 0, SAMPLES * sizeof *scratch);
    fc_noise_add(&noise, 1e-4F * rms * rms, scratch, SAMPLES);
    fc_fft_transform(self->forward, scratch, self->spectrum);
    fc_simd(fc_add_scaled)(wanted, 1, scratch, SAMPLES);
    send(self, wanted, self->output);
    error_of(self, scratch, self->output);
    fc_fft_execute(self->forward);
    for (size_t at = 0; at < SAMPLES; at += GROUP) {
        const fc_correlation sums =
            fc_correlation_of(self->spectrum + at, self->forward->out + at, GROUP);
        self->learning[at / GROUP] =
            (fc_complex)(fc_cross_of(sums) / (sums.energy_b + 0.1 * sums.energy_a));
    }
}

static void learn(const trainer* self, const fc_complex* wanted, fc_complex* input)
{
    memcpy(input, wanted, SAMPLES * sizeof *input);
    for (size_t i = 0; i < ITERATIONS; i++) {
        error_of(self, input, wanted);
        fc_fft_execute(self->forward);
        for (size_t at = 0; at < SAMPLES; at += GROUP)
            fc_simd(fc_scale)(self->forward->out + at,
                              self->learning[at / GROUP],
                              self->backward->in + at,
                              GROUP);
        fc_fft_execute(self->backward);
        fc_simd(fc_add_scaled)(self->backward->out, -1.0F / SAMPLES, input, SAMPLES);
    }
}

/// Leaves the inverse without memory unless that would do worse.
static void
invert_memory(fc_pool* pool, fbmcclip_amplifier amplifier, float peak, fc_inverse* inverse)
{
    const fc_probe probe = {
        { amplifier.model->band_low, amplifier.model->band_high }, TEST_LEVEL * peak, 1e-5, peak
    };
    const fc_complex* wanted = fc_probe_create(pool, probe, SAMPLES);
    fc_complex* input = FC_NEW(pool, fc_complex, SAMPLES);
    fc_regression* regression =
        fc_regression_create(pool, SIZE.terms, 1.1F * peak, (fc_band){ -0.5, 0.5 });
    trainer self = {
        .inverse = inverse,
        .forward = fc_fft_create_rough(pool, SAMPLES, FC_FORWARD),
        .backward = fc_fft_create_rough(pool, SAMPLES, FC_INVERSE),
        .looped = FC_NEW(pool, fc_complex, SAMPLES + FC_CONTEXT),
        .spectrum = FC_NEW(pool, fc_complex, SAMPLES),
        .output = FC_NEW(pool, fc_complex, SAMPLES),
    };
    if (fc_pool_failed(pool))
        return;
    const fc_amplifier_scale scale = fc_scale_of(amplifier);
    fc_polynomial_set(&self.amplifier, amplifier.model, scale.saturation, scale.gain);
    find_learning_filter(&self, wanted, (float)probe.rms, input);
    learn(&self, wanted, input);

    const fc_complex* looped = in_a_loop(&self, wanted);
    for (size_t at = 0; at < SAMPLES; at += FC_REGRESSION_BLOCK)
        fc_regression_add(regression, looped + at, input + at);
    fbmcclip_amplifier_model fitted = { 0 };
    if (!fc_regression_solve(regression, SIZE, RIDGE, &fitted))
        return;
    fc_polynomial_set(&inverse->memory, &fitted, 1, 1);
    fc_simd(fc_evaluate_polynomial)(&inverse->memory, looped, 1, input, SAMPLES);
    inverse->has_memory = error_of(&self, input, wanted) < error_of(&self, wanted, wanted);
}

fbmcclip_status
fc_invert(const fc_amplifier_config* amplifier, double max_drive, fc_inverse* inverse)
{
    const fc_amplifier_scale scale = fc_scale_of(amplifier->curve);
    inverse->saturation = fc_fitted_model(amplifier->curve) ? (float)scale.saturation : 1;
    const bool is_endless = isinf(scale.max_input) && !fc_is_linear(amplifier->curve);
    const double most = fmin(max_drive / inverse->saturation,
                             is_endless ? MOST_DRIVE : scale.max_input / scale.saturation);
    if (most < fc_piece_amplitude(1)) // The table starts there.
        return fc_invalid(
            "max_drive must be above a thousandth of the amplifier's saturation, which is %g",
            inverse->saturation);
    FC_SCRATCH_POOL(pool);
    fc_amplifier* curve = FC_NEW(pool, fc_amplifier, 1);
    if (!curve)
        return fc_no_memory();
    fc_amplifier_set(curve, amplifier);
    inverse->has_memory = false;
    const float peak = invert_curve(curve, (float)most, inverse);
    if (fc_has_memory(fc_fitted_model(amplifier->curve)))
        invert_memory(pool, amplifier->curve, peak, inverse);
    return fc_pool_failed(pool) ? fc_no_memory() : fc_ok();
}

void fc_predistort(const fc_inverse* inverse,
                   const fc_complex* in,
                   float level,
                   float saturation,
                   fc_complex* out,
                   size_t count)
{
    if (inverse->has_memory)
        fc_simd(fc_evaluate_polynomial)(&inverse->memory, in, saturation / level, out, count);
    fc_simd(fc_amplify)(
        &inverse->curve, inverse->has_memory ? out : in, saturation, level, out, count);
}

void fc_compose(const fc_inverse* inverse, const fc_amplifier* amplifier, fc_amplifier* pair)
{
    fc_complex gains[FC_PIECES + 1];
    for (size_t piece = 0; piece <= FC_PIECES; piece++) {
        const float amplitude = fc_piece_amplitude(piece);
        const fc_complex first = fc_amplifier_gain(&inverse->curve, amplitude * amplitude);
        gains[piece] = first * fc_amplifier_gain(amplifier, fc_norm(amplitude * first));
    }
    fc_amplifier_tabulate(pair, gains);
}
