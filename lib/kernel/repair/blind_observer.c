// SPDX-License-Identifier: GPL-3.0-or-later
// A soft symbol follows its observation, so a regression on soft symbols finds little of the
// distortion, and behind a clipper it finds some that is not there. So the frame is compared with
// a twin: seeded points that are sent through the estimate and the same noise.
//
// AM/AM shows in the envelope's distribution. The twin's amplitudes are moved to the frame's, rank
// by rank, and that change is regressed on the twin's splines.
//
// AM/PM and the filter show in the constellation. A point's score, less that of a Gaussian, is a
// noisy but unbiased measure of its error, as in independent component analysis. It is regressed on
// the splines of the received signal itself, less what the twin's true errors give there.
#include "repair/blind_observer.h"

#include "dsp/noise.h"

#include <math.h>
#include <string.h>
#include <volk/volk.h>

/// They narrow the 46 dB up to this variance to 0.2 dB.
enum { BISECTIONS = 8 };
static const float MOST_VARIANCE = 4;

/// Over the expected power.
static const float LEAST_POWER = 1 / 16.0F, MOST_POWER = 16;

/// Amplitudes are counted in steps of a 32nd of the RMS.
enum { STEPS_PER_RMS = 32, STEPS = 8 * STEPS_PER_RMS };

/// The fourth moments of two Gaussian signals tell a cubic term as well as known points would at
/// this SNR. Of the smooth terms, that one is told least well.
static const float ENVELOPE_SNR = 2;

struct fc_blind_observer {
    fc_regressor* regressor;
    fc_noise noise;
    uint64_t twins; ///< So far.
    fc_evidence part;

    const fc_frame* frame;
    float ranks[STEPS + 1]; ///< How many of its samples lie below each step.

    // For each point:
    fc_complex *points, *errors, *twin, *moved;
    float *weights, *variances, *precisions;
};

fc_blind_observer* fc_blind_observer_create(fc_pool* pool, fc_regressor* regressor, size_t points)
{
    fc_blind_observer self = {
        .regressor = regressor,
        .points = FC_NEW(pool, fc_complex, points),
        .errors = FC_NEW(pool, fc_complex, points),
        .twin = FC_NEW(pool, fc_complex, points),
        .moved = FC_NEW(pool, fc_complex, points),
        .precisions = FC_NEW(pool, float, points),
        .weights = FC_NEW(pool, float, points),
        .variances = FC_NEW(pool, float, points),
    };
    fc_noise_seed(&self.noise, 1);
    return FC_KEEP(pool, self);
}

float fc_channel_precisions(const fc_frame* frame, float* precisions)
{
    for (size_t i = 0; i < frame->count; i++)
        precisions[i] = fc_precision(frame->noise[i] + frame->leakage[i] + FC_LEAST_FIT_ERROR);
    return (float)frame->count / fc_simd(fc_total)(precisions, frame->count);
}

static float expected_power(const fc_frame* frame)
{
    return fc_norm(frame->sent.gain) + frame->sent.distortion;
}

/// The frame's power without its noise, over the expected one.
static float relative_power(const fc_blind_observer* self, float noise)
{
    const fc_frame* frame = self->frame;
    float sum = 0;
    for (size_t i = 0; i < frame->count; i++)
        sum += self->weights[i] * fc_norm(frame->observed[i]);
    return (sum / (float)frame->count - 1) * noise / expected_power(frame);
}

/// Leaves the posterior means in `errors`, and the precisions in `weights`. Besides the channel's,
/// the points have the variance that is likeliest.
static void find_posterior(fc_blind_observer* self, fc_siso* siso, float signal)
{
    const fc_frame* frame = self->frame;
    const fc_observation received = { self->points, self->weights, NULL, frame->count };
    float low = FC_LEAST_FIT_ERROR, high = MOST_VARIANCE;
    for (int step = 0; step < BISECTIONS; step++) {
        const float middle = sqrtf(low * high);
        for (size_t i = 0; i < frame->count; i++)
            self->weights[i] =
                fc_precision((frame->noise[i] + frame->leakage[i]) / signal + middle);
        fc_siso_posterior(siso, frame, received, self->errors, self->variances);
        float misfit = 0;
        for (size_t i = 0; i < frame->count; i++)
            misfit += self->weights[i] *
                      (fc_norm(self->points[i] - self->errors[i]) + self->variances[i]);
        *(misfit > (float)frame->count ? &low : &high) = middle;
    }
}

/// Writes the measure of each point's error, and its weight. Returns the mean weight.
static float find_errors(fc_blind_observer* self, fc_siso* siso, fc_complex gain)
{
    const fc_frame* frame = self->frame;
    const size_t count = frame->count;
    for (size_t i = 0; i < count; i++)
        self->points[i] = (frame->observed[i] - frame->sent.offset) * (1 / gain);
    find_posterior(self, siso, fc_norm(gain));

    // The score's power is its slope, which is the Fisher information.
    float information = 0;
    for (size_t i = 0; i < count; i++) {
        self->errors[i] =
            self->points[i] - self->errors[i] - self->points[i] / (1 + self->weights[i]);
        information += fc_norm(self->weights[i] * self->errors[i]);
    }
    const float share = information / fc_simd(fc_total)(self->weights, count);
    fc_simd(fc_scale)(self->errors, gain / share, self->errors, count);
    volk_32f_s32f_multiply_32f(
        self->weights, self->weights, share / fc_norm(gain), (unsigned)count);
    return information / fc_norm(gain) / (float)count;
}

/// A point's score does not measure an error of its own gain. So what the errors of each carrier
/// have along its points goes, and the carrier's power takes that place.
static void replace_gains(const fc_blind_observer* self, const fc_complex* received)
{
    const fc_frame* frame = self->frame;
    const size_t carriers = frame->count / frame->symbols;

    // A power varies more than a good score does. It is scaled to the variance of the weights.
    const float snr = expected_power(frame) * fc_simd(fc_total)(self->weights, frame->count) /
                      (float)frame->count;
    const float trust = sqrtf(fminf(ENVELOPE_SNR / snr, 1));
    for (size_t carrier = 0; carrier < carriers; carrier++) {
        float energy = FC_LEAST_FIT_ERROR, along = 0, expected = 0;
        for (size_t i = carrier; i < frame->count; i += carriers) {
            energy += fc_norm(received[i]);
            along += crealf(self->errors[i] * conjf(received[i]));
            expected += expected_power(frame) + frame->noise[i] + frame->leakage[i];
        }
        const float step = (trust * (energy - expected) / 2 - along) / energy;
        for (size_t i = carrier; i < frame->count; i += carriers)
            self->errors[i] += step * received[i];
    }
}

static float wiener_gain(const fc_frame* frame, size_t point)
{
    return 1 / (1 + frame->noise[point] / expected_power(frame));
}

/// The amplifier's input, as well as what was received tells it.
static fc_symbol_run as_input(const fc_blind_observer* self, const fc_complex* received)
{
    for (size_t i = 0; i < self->frame->count; i++)
        self->points[i] = wiener_gain(self->frame, i) * received[i];
    fc_symbol_run run = fc_run_of(self->frame, self->points);
    run.is_reduced = true;
    return run;
}

/// The evidence of the errors times a factor, on the splines of what was received.
static void regress(const fc_blind_observer* self,
                    const fc_complex* received,
                    const fc_hammerstein* model,
                    float factor,
                    fc_evidence* evidence)
{
    const fc_frame* frame = self->frame;
    replace_gains(self, received);
    fc_regressor_send(self->regressor, as_input(self, received), model);
    fc_regressor_predict(self->regressor, model, self->points);
    fc_simd(fc_add_scaled)(self->errors, factor, self->points, frame->count);
    fc_regressor_weigh(self->regressor, self->points, self->weights, model, evidence);
    fc_evidence_restrict(evidence, model, FC_PHASES_AND_FILTER);
    fc_evidence_scale(evidence, 1 / fabsf(factor));
}

/// Sends seeded points through the model and the frame's noise, and writes their true errors.
static void simulate_twin(fc_blind_observer* self, const fc_hammerstein* model)
{
    const fc_frame* frame = self->frame;
    const fc_symbol_run run =
        fc_regressor_seeded(self->regressor, fc_run_of(frame, NULL), self->twins++);
    fc_regressor_send(self->regressor, run, model);
    fc_regressor_predict(self->regressor, model, self->twin);
    memset(self->errors, 0, frame->count * sizeof *self->errors);
    fc_noise_add(&self->noise, 1, self->errors, frame->count);
    for (size_t i = 0; i < frame->count; i++)
        self->twin[i] += sqrtf(frame->noise[i] + frame->leakage[i]) * self->errors[i];
    const fc_term difference[] = { { self->twin, 1 }, { run.points, -frame->sent.gain } };
    fc_simd(fc_combine)(difference, self->errors, frame->count);
}

static float step_of(fc_run_signal signal, size_t sample)
{
    return fminf(STEPS_PER_RMS * sqrtf(fc_norm(signal.samples[sample])) / signal.rms, STEPS - 1);
}

static void find_ranks(fc_run_signal signal, float* ranks)
{
    memset(ranks, 0, (STEPS + 1) * sizeof *ranks);
    for (size_t i = 0; i < signal.count; i++)
        ranks[1 + (size_t)step_of(signal, i)]++;
    for (size_t step = 1; step <= STEPS; step++)
        ranks[step] += ranks[step - 1];
}

/// Replaces each sample by what it lacks of the amplitude that has its rank in the frame.
static void match_envelope(const fc_blind_observer* self, fc_run_signal signal)
{
    float ranks[STEPS + 1], changes[STEPS];
    find_ranks(signal, ranks);
    for (size_t step = 0, match = 0; step < STEPS; step++) {
        const float rank = (ranks[step] + ranks[step + 1]) / 2;
        while (match + 1 < STEPS && self->ranks[match + 1] < rank)
            match++;
        const float within =
            (rank - self->ranks[match]) / fmaxf(self->ranks[match + 1] - self->ranks[match], 1);
        changes[step] = ((float)match + within) / ((float)step + 0.5F) - 1;
    }
    for (size_t i = 0; i < signal.count; i++)
        signal.samples[i] *= changes[(size_t)step_of(signal, i)];
}

/// The evidence about AM/AM, while the regressor has the twin's columns.
static void
compare_envelopes(fc_blind_observer* self, const fc_hammerstein* model, fc_evidence* evidence)
{
    const fc_frame* frame = self->frame;
    find_ranks(fc_regressor_synthesize(self->regressor, as_input(self, frame->observed)),
               self->ranks);
    match_envelope(self, fc_regressor_synthesize(self->regressor, as_input(self, self->twin)));
    fc_regressor_analyze(self->regressor, self->moved);

    // Noise dilutes a change by Wiener's gain, and that gain then shrinks it again.
    float gain = 0;
    for (size_t i = 0; i < frame->count; i++)
        gain += wiener_gain(frame, i) / (float)frame->count;
    for (size_t i = 0; i < frame->count; i++)
        self->precisions[i] = ENVELOPE_SNR * gain * gain * gain / expected_power(frame);
    fc_regressor_predict(self->regressor, model, self->points);
    fc_simd(fc_add_scaled)(self->moved, 1 / (gain * gain), self->points, frame->count);
    fc_regressor_weigh(self->regressor, self->points, self->precisions, model, evidence);
    fc_evidence_restrict(evidence, model, FC_MAGNITUDES);

    // An envelope does not tell the rates apart.
    if (model->rate > 0 && model->rate < evidence->rates)
        memcpy(evidence->sums[0], evidence->sums[model->rate], sizeof *evidence->sums);
    evidence->rates = 1;
}

bool fc_observe_blindly(fc_blind_observer* observer,
                        fc_siso* siso,
                        const fc_frame* frame,
                        const fc_hammerstein* model,
                        fc_evidence* evidence)
{
    observer->frame = frame;
    const float noise = fc_channel_precisions(frame, observer->weights);
    const float power = relative_power(observer, noise);
    if (!(power > LEAST_POWER && power < MOST_POWER))
        return false;
    const float weight = find_errors(observer, siso, sqrtf(power) * frame->sent.gain);

    // The mean of two regressions, on errors times 2 and times -2, is one on their difference.
    regress(observer, frame->observed, model, 2, evidence);
    simulate_twin(observer, model);
    compare_envelopes(observer, model, &observer->part);
    fc_evidence_add(evidence, 1, &observer->part);
    regress(observer, observer->twin, model, -2, &observer->part);
    fc_evidence_add(evidence, 1, &observer->part);
    evidence->dimensions = 2 * (double)frame->count * weight * noise;
    return true;
}
