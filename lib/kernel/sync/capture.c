// SPDX-License-Identifier: GPL-3.0-or-later
// From a first match, Gauss-Newton steps refine the alignment over a span that grows around it.
#include "sync/capture.h"

#include "dsp/correlation.h"
#include "sync/capture_model.h"
#include "sync/capture_search.h"
#include "sync/slip.h"

#include <math.h>

enum { MOST_STEPS = 10, SPAN_GROWTH = 4, MIN_OVERLAP = FC_CAPTURE_MIN_SAMPLES / 2 };

// RMS errors over the signal's RMS.
static const double SETTLED_ON_THE_WAY = 3e-3;
static const double NEGLIGIBLE = 3e-4; // -70 dB

static const double SIGNIFICANT_DEVIATIONS = 4;
static const double ROUNDED_FRACTION = 0.1;
static const double MAX_CLOCK_OFFSET = 0.005;

/// Other data under the same pilots and preambles stay below it.
static const double MIN_COHERENCE = 0.25;

/// Chance reaches a coherence c in n independent samples once in (1 - c)^-n tries. This is the
/// logarithm of far more tries than there are delays and frequencies.
static const double MIN_EVIDENCE = 40;

/// An array less its mean, at a power of 1.
typedef struct {
    fc_samples array;
    double complex mean;
    double rms;
} normalized;

typedef struct {
    fc_samples sent, capture; ///< At a power near 1. Silence surrounds `sent`.
    double nominal_step;
    fc_array_resampler* resampler;
    fc_capture_model* model;
    fc_complex *received, *reference;
    fc_alignment now;
    bool holds_clock, holds_frequency;
    fc_slip drift, shift; ///< The last that were measured.
} refiner;

static normalized normalize(fc_pool* pool, fc_samples in)
{
    fc_complex* out = FC_NEW(pool, fc_complex, in.count);
    normalized result = { { out, in.count }, 0, 0 };
    if (!out)
        return result;
    fc_simd(fc_copy_finite)(in.samples, out, in.count);
    for (size_t i = 0; i < in.count; i++)
        result.mean += out[i];
    result.mean /= (double)in.count;
    double energy = 0;
    for (size_t i = 0; i < in.count; i++) {
        const double complex z = out[i] - result.mean;
        energy += creal(z) * creal(z) + cimag(z) * cimag(z);
    }
    result.rms = sqrt(energy / (double)in.count);
    for (size_t i = 0; i < in.count && result.rms > 0; i++)
        out[i] = (fc_complex)((out[i] - result.mean) / result.rms);
    return result;
}

static fc_samples with_mean_and_margins(fc_pool* pool, normalized in)
{
    fc_complex* out = FC_NEW(pool, fc_complex, in.array.count + 2 * FC_CAPTURE_MODEL_REACH);
    if (!out)
        return in.array;
    out += FC_CAPTURE_MODEL_REACH;
    for (size_t i = 0; i < in.array.count; i++)
        out[i] = in.array.samples[i] + (fc_complex)(in.mean / in.rms);
    return (fc_samples){ out, in.array.count };
}

static fc_samples at_capture_rate(fc_pool* pool, fc_samples sent, double step)
{
    if (step == 1)
        return sent;
    const fc_positions grid = { 0, 1 / step, (size_t)((double)sent.count * step) };
    fc_array_resampler* resampler = fc_array_resampler_create(pool, grid.step);
    fc_complex* out = FC_NEW(pool, fc_complex, grid.count);
    if (!fc_pool_failed(pool))
        fc_array_resample(resampler, &(fc_mixed_array){ sent, 0, { 1, 0 } }, grid, out);
    return (fc_samples){ out, grid.count };
}

static fc_positions grid_of(const fc_alignment* alignment)
{
    return (fc_positions){ alignment->delay + alignment->step * (double)alignment->first,
                           alignment->step,
                           alignment->count };
}

bool fc_capture_is_filtered(const fc_alignment* alignment)
{
    return alignment->step != 1 || alignment->delay != floor(alignment->delay);
}

/// Takes the sent samples within `reach` of `place` that the capture covers, if there are enough.
static bool cover(refiner* self, double place, double reach)
{
    fc_alignment* now = &self->now;
    const double margin =
        fc_capture_is_filtered(now) ? (double)fc_array_resampler_reach(self->nominal_step) : 0;
    const double last_position = (double)self->capture.count - 1 - margin;
    const double first = ceil(fmax(fmax(place - reach, 0), (margin - now->delay) / now->step));
    const double last = floor(fmin(fmin(place + reach, (double)self->sent.count - 1),
                                   (last_position - now->delay) / now->step));
    if (!(last - first >= MIN_OVERLAP && isfinite(now->delay + now->frequency) &&
          fabs(now->step / self->nominal_step - 1) < MAX_CLOCK_OFFSET))
        return false;
    now->first = (size_t)first;
    now->count = (size_t)(last - first) + 1;
    return true;
}

/// Updates the DC, the gain and the coherence, and measures what is left of the other errors.
static void compare(refiner* self)
{
    fc_alignment* now = &self->now;
    const fc_positions grid = grid_of(now);
    const double turn = -2 * FC_PI * now->frequency;
    const fc_mixed_array capture = { self->capture, now->dc, { 1, turn } };
    fc_array_resample(self->resampler, &capture, grid, self->received);

    const fc_samples sent = { self->sent.samples + now->first, now->count };
    const fc_samples reference = { self->reference, now->count };
    const fc_phasor dc_tone = { (fc_complex)cexp(I * turn * grid.start), turn * grid.step };
    const fc_complex dc =
        fc_capture_model_fit(self->model, sent, dc_tone, self->received, self->reference);
    if (fabs(dc_tone.step) < FC_PI || now->step < 1) // Or the resampler has removed the tone.
        now->dc += dc;
    const fc_slip_kind drift = { true, self->holds_clock, self->holds_frequency };
    self->drift = fc_slip_of(self->received, reference, drift);

    // The model's taps take up any delay, so that is measured against the sent samples.
    const fc_correlation sums = fc_correlation_of(self->received, sent.samples, sent.count);
    const double complex cross = fc_cross_of(sums);
    const bool is_silent = !(sums.energy_a * sums.energy_b > 0);
    now->gain = is_silent ? 0 : (fc_complex)(cross / sums.energy_b);
    now->coherence = is_silent ? 0 : fmin(pow(cabs(cross), 2) / sums.energy_a / sums.energy_b, 1);
    fc_simd(fc_scale)(sent.samples, now->gain, self->reference, sent.count);
    self->shift = fc_slip_of(self->received, reference, (fc_slip_kind){ 0 });
}

/// Keeps the position of the span's center of energy.
static void set_step(refiner* self, double step)
{
    self->now.delay += (self->now.step - step) * ((double)self->now.first + self->drift.center);
    self->now.step = step;
}

static double error_of(fc_slip_estimate slip) { return fabs(slip.value) * slip.weight; }

static bool settle(refiner* self, double place, double reach, double tolerance)
{
    fc_alignment* now = &self->now;
    for (size_t i = 0; i < MOST_STEPS; i++) {
        if (!cover(self, place, reach))
            return false;
        compare(self);
        now->delay -= self->shift.time.value * now->step;
        now->frequency += self->drift.phase.value / (2 * FC_PI * now->step);
        set_step(self, now->step * (1 - self->drift.time.value));
        const double drift = fmax(error_of(self->drift.time), error_of(self->drift.phase));
        if (fmax(drift, error_of(self->shift.time)) < tolerance)
            break;
    }
    return true;
}

static bool is_shown(double offset, fc_slip_estimate slip)
{
    return fabs(offset) > SIGNIFICANT_DEVIATIONS * slip.deviation &&
           fabs(offset) * slip.weight > NEGLIGIBLE;
}

/// Starts from an alignment that holds within `reach` of `place`.
static bool refine(refiner* self, double place, double reach)
{
    fc_alignment* now = &self->now;
    while (reach < (double)self->sent.count / 2) {
        if (!settle(self, place, reach, SETTLED_ON_THE_WAY))
            return false;
        reach *= SPAN_GROWTH;
    }
    if (!settle(self, place, INFINITY, NEGLIGIBLE))
        return false;

    // One after the other, as a signal off center makes the two offsets look alike.
    if (!is_shown(now->step / self->nominal_step - 1, self->drift.time)) {
        self->holds_clock = true;
        set_step(self, self->nominal_step);
        if (!settle(self, place, INFINITY, NEGLIGIBLE))
            return false;
    }
    if (!is_shown(2 * FC_PI * now->frequency * now->step, self->drift.phase))
        now->frequency = 0;

    now->exact_delay = now->delay;
    if (now->step == 1 && fabs(now->delay - round(now->delay)) <= ROUNDED_FRACTION)
        now->delay = round(now->delay);
    if (!cover(self, place, INFINITY))
        return false;
    compare(self);
    return true;
}

/// Silence between bursts does not count.
static double independent_samples(const refiner* self)
{
    double energy = 0, squares = 0;
    for (size_t i = 0; i < self->now.count; i++) {
        const double power = fc_norm(self->sent.samples[self->now.first + i]);
        energy += power;
        squares += power * power;
    }
    const double loud = fmin(2 * energy * energy / squares, (double)self->now.count);
    return loud * self->shift.bandwidth; // The 2 is a complex Gaussian's kurtosis.
}

static fbmcclip_status mismatch(void)
{
    return fc_invalid("the capture does not match what was sent, at any delay or frequency offset");
}

/// False if even the best block is too poor.
static bool
search(fc_pool* pool, fc_samples sent, fc_samples capture, double step, fc_capture_guess* guess)
{
    const fc_match match =
        fc_capture_search(pool, at_capture_rate(pool, sent, step), capture, step);
    *guess = (fc_capture_guess){ match.delay,
                                 step,
                                 match.frequency,
                                 match.place / step,
                                 FC_MATCHED_BLOCK / 2.0 / fmin(step, 1) };
    // Half a sample and half a bin off, the first match shows only a third of the coherence.
    return match.coherence >= MIN_COHERENCE / 3;
}

static fbmcclip_status check_sizes(fc_samples sent, fc_samples capture, double nominal_step)
{
    if (!(nominal_step >= 1 / FC_CAPTURE_MAX_STEP && nominal_step <= FC_CAPTURE_MAX_STEP))
        return fc_invalid("the two sample rates must be within a factor of %g, not %g",
                          FC_CAPTURE_MAX_STEP,
                          fmax(nominal_step, 1 / nominal_step));
    const size_t least_sent = (size_t)(FC_CAPTURE_MIN_SAMPLES / fmin(nominal_step, 1));
    const size_t least_captured = (size_t)(FC_CAPTURE_MIN_SAMPLES * fmax(nominal_step, 1));
    if (sent.count < least_sent)
        return fc_invalid("what was sent is too short: it has %zu samples, and needs %zu",
                          sent.count,
                          least_sent);
    if (capture.count < least_captured)
        return fc_invalid("the capture is too short: it has %zu samples, and needs %zu",
                          capture.count,
                          least_captured);
    return fc_ok();
}

fbmcclip_status fc_capture_align(fc_samples raw_sent,
                                 fc_samples raw_capture,
                                 double step,
                                 const fc_capture_guess* given,
                                 fc_alignment* found)
{
    FC_TRY(check_sizes(raw_sent, raw_capture, step));
    FC_SCRATCH_POOL(pool);
    const normalized sent = normalize(pool, raw_sent), capture = normalize(pool, raw_capture);
    if (fc_pool_failed(pool))
        return fc_no_memory();
    if (sent.rms == 0 || capture.rms == 0)
        return fc_invalid("%s is silent", sent.rms == 0 ? "what was sent" : "the capture");

    fc_capture_guess guess = given ? *given : (fc_capture_guess){ 0 };
    if (!given && !search(pool, sent.array, capture.array, step, &guess))
        return fc_pool_failed(pool) ? fc_no_memory() : mismatch();
    refiner self = { .sent = with_mean_and_margins(pool, sent),
                     .capture = capture.array,
                     .nominal_step = step,
                     .resampler = fc_array_resampler_create(pool, step),
                     .model = fc_capture_model_create(pool),
                     .received = FC_NEW(pool, fc_complex, raw_sent.count),
                     .reference = FC_NEW(pool, fc_complex, raw_sent.count),
                     .now = {
                         .delay = guess.delay, .step = guess.step, .frequency = guess.frequency } };
    if (fc_pool_failed(pool))
        return fc_no_memory();
    if (!refine(&self, guess.place, fmax(guess.reach, MIN_OVERLAP)) ||
        self.now.coherence < MIN_COHERENCE)
        return mismatch();
    const double unexplained = fmax(1 - self.now.coherence, NEGLIGIBLE * NEGLIGIBLE);
    if (!(-log(unexplained) * independent_samples(&self) > MIN_EVIDENCE))
        return fc_invalid("the capture does not match what was sent, or the signal is too short or "
                          "too narrow to tell");

    *found = self.now;
    found->gain = (fc_complex)(self.now.gain * (capture.rms / sent.rms));
    found->dc = (fc_complex)(self.now.dc * capture.rms + capture.mean);
    return fc_ok();
}

fbmcclip_status
fc_capture_resample(fc_samples capture, const fc_alignment* alignment, fc_complex* out)
{
    const fc_phasor undoing = { (fc_complex)(1 / (double complex)alignment->gain),
                                -2 * FC_PI * alignment->frequency };
    const fc_mixed_array in = { capture, alignment->dc, undoing };
    FC_SCRATCH_POOL(pool);
    fc_array_resampler* resampler = fc_array_resampler_create(pool, alignment->step);
    if (resampler)
        fc_array_resample(resampler, &in, grid_of(alignment), out);
    return resampler ? fc_ok() : fc_no_memory();
}
