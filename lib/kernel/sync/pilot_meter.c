// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/pilot_meter.h"

#include "dsp/correlation.h"
#include "dsp/filters.h"

#include <math.h>
#include <string.h>

/// Below it, what the pilots show is no small delay.
static const double MOSTLY_COHERENT = 0.4;

/// A pilot's complex outputs for the real and the imaginary part of its point.
typedef struct {
    fc_complex halves[2];
} outputs;

struct fc_pilot_meter {
    const fc_pilots* pilots;
    fc_frame_shape symbol;
    size_t size;
    fc_waveform* waveform;
    outputs* weights; ///< For each pilot of the period: the outputs on an ideal channel, inverted.
    double* frequencies; ///< In radians a sample.
    fc_complex* phasors;

    fc_complex* samples;
    fc_complex* turned; ///< Those times -j.
    fc_complex* points[2];
    fc_complex* expected;
    fc_complex* measured;
    fc_factor factors[FC_MAX_TRACKED_SYMBOLS];
    double delays[FC_MAX_TRACKED_SYMBOLS];
    fc_pilot_offsets offsets;
};

void fc_synthesize_pilots(fc_pilot_meter* meter, uint64_t first, size_t count, fc_complex* samples)
{
    const fc_frame_shape symbol = meter->symbol;
    fc_complex* points = memset(meter->points[0], 0, symbol.carriers * sizeof *points);
    memset(samples, 0, symbol.tail * sizeof *samples);
    for (size_t i = 0; i < count; i++) {
        fc_place_pilots((fc_cells){ meter->pilots, symbol.carriers, 1, first + i }, points);
        meter->waveform->synthesize(
            meter->waveform, points, first + i, samples + i * symbol.period);
    }
}

/// Analysis keeps real parts, so that of the turned samples has the imaginary ones. Where symbols
/// do not overlap, it is linear, and the one gives the other.
static void analyze(fc_pilot_meter* self, size_t at, uint64_t index)
{
    self->waveform->analyze(self->waveform, self->samples + at, index, self->points[0]);
    if (self->symbol.tail > 0)
        self->waveform->analyze(self->waveform, self->turned + at, index, self->points[1]);
    else
        fc_simd(fc_scale)(self->points[0], -I, self->points[1], self->symbol.carriers);
}

static void turn_samples(fc_pilot_meter* self, size_t count)
{
    if (self->symbol.tail > 0)
        fc_simd(fc_scale)(self->samples, -I, self->turned, count);
}

static outputs outputs_of(const fc_pilot_meter* self, size_t pilot)
{
    const size_t carrier = self->pilots->carriers[pilot];
    const fc_complex real = self->points[0][carrier], imaginary = self->points[1][carrier];
    return (
        outputs){ { crealf(real) + I * crealf(imaginary), cimagf(real) + I * cimagf(imaginary) } };
}

static void find_weights(fc_pilot_meter* self, size_t reach)
{
    const fc_pilots* pilots = self->pilots;
    const size_t period = self->symbol.period, own = FC_MAX_TRACKED_SYMBOLS;
    for (uint64_t first = pilots->period; first < 2 * pilots->period; first += own) {
        fc_synthesize_pilots(self, first - reach, own + 2 * reach, self->samples);
        turn_samples(self, (own + 2 * reach) * period + self->symbol.tail);
        for (size_t symbol = 0; symbol < own; symbol++) {
            analyze(self, (reach + symbol) * period, first + symbol);
            outputs* weights = self->weights + (first + symbol) % pilots->period * pilots->count;
            for (size_t i = 0; i < pilots->count; i++) {
                const fc_complex* ideal = (weights[i] = outputs_of(self, i)).halves;
                const float power = fc_norm(ideal[0]) + fc_norm(ideal[1]);
                weights[i] = (outputs){ { conjf(ideal[0]) / power, conjf(ideal[1]) / power } };
            }
        }
    }
}

fc_pilot_meter*
fc_pilot_meter_create(fc_pool* pool, const fc_waveform_config* waveform, const fc_pilots* pilots)
{
    const fc_frame_shape symbol = fc_frame_shape_of(waveform, 1);
    const size_t size = fc_transform_size(waveform), reach = fc_reach(fc_geometry_of(waveform));
    const size_t room = (FC_MAX_TRACKED_SYMBOLS + 2 * reach) * symbol.period + symbol.tail;
    fc_pilot_meter self = {
        .pilots = pilots,
        .symbol = symbol,
        .size = size,
        .waveform = fc_waveform_create(pool, waveform),
        .weights = FC_NEW(pool, outputs, pilots->period * pilots->count),
        .frequencies = FC_NEW(pool, double, pilots->count),
        .phasors = FC_NEW(pool, fc_complex, pilots->count * size),
        .samples = FC_NEW(pool, fc_complex, room),
        .turned = FC_NEW(pool, fc_complex, room),
        .points = { FC_NEW(pool, fc_complex, symbol.carriers),
                    FC_NEW(pool, fc_complex, symbol.carriers) },
        .expected = FC_NEW(pool, fc_complex, pilots->count),
        .measured = FC_NEW(pool, fc_complex, pilots->count * FC_MAX_TRACKED_SYMBOLS),
    };
    if (fc_pool_failed(pool))
        return NULL;
    for (size_t i = 0; i < pilots->count; i++) {
        self.frequencies[i] =
            2 * FC_PI * (double)waveform->bins[pilots->carriers[i]] / (double)size;
        for (size_t delay = 0; delay < size; delay++)
            self.phasors[i * size + delay] =
                (fc_complex)cexp(-I * self.frequencies[i] * (double)delay);
    }
    find_weights(&self, reach);
    return FC_KEEP(pool, self);
}

static void
measure(fc_pilot_meter* self, const fc_tracker* tracker, fc_excerpt stream, fc_pilot_run run)
{
    const fc_pilots* pilots = self->pilots;
    const size_t period = self->symbol.period, count = run.count * period + self->symbol.tail;
    const fc_complex unit = 1 / run.gain;
    fc_align(tracker->aligner,
             &tracker->certain,
             stream,
             run.time + (int64_t)run.delay,
             self->samples,
             count);
    turn_samples(self, count);
    fc_complex* measured = self->measured;
    for (size_t symbol = 0; symbol < run.count; symbol++) {
        analyze(self, symbol * period, run.first + symbol);
        const outputs* weights =
            self->weights + (run.first + symbol) % pilots->period * pilots->count;
        for (size_t i = 0; i < pilots->count; i++) {
            const outputs own = outputs_of(self, i);
            *measured++ = unit * (own.halves[0] * weights[i].halves[0] +
                                  own.halves[1] * weights[i].halves[1]);
        }
    }
}

/// Of the pilots as they are expected, each counted by its power.
typedef struct {
    double energy, center, spread; ///< The last two are their frequencies' mean and variance.
} spectrum;

static spectrum spectrum_of(const fc_pilot_meter* self)
{
    spectrum sums = { 0 };
    for (size_t i = 0; i < self->pilots->count; i++) {
        const double power = fc_norm(self->expected[i]);
        sums.energy += power;
        sums.center += power * self->frequencies[i];
        sums.spread += power * self->frequencies[i] * self->frequencies[i];
    }
    const double center = sums.center / sums.energy;
    return (spectrum){ sums.energy, center, sums.spread / sums.energy - center * center };
}

/// By least squares. The errors are alike neither on all pilots nor in both directions, so their
/// own scatter gives the variances. A delay turns each pilot in proportion to its frequency.
static fc_factor
factor_of(const fc_pilot_meter* self, const fc_complex* measured, spectrum all, double* delay)
{
    const size_t count = self->pilots->count;
    fc_factor factor = { 0 };
    for (size_t i = 0; i < count; i++)
        factor.value += measured[i] * conjf(self->expected[i]);
    factor.value /= all.energy;
    const double size = sqrt(creal(factor.value * conj(factor.value))) + 1e-30;
    const double complex back = conj(factor.value) / (size * all.energy);
    const double unbiased = (double)count / (double)(count - 1);
    double turn = 0;
    for (size_t i = 0; i < count; i++) {
        const fc_complex expected = self->expected[i];
        const double complex error =
            (measured[i] - factor.value * expected) * conjf(expected) * back;
        factor.radial += unbiased * creal(error) * creal(error);
        factor.tangential += unbiased * cimag(error) * cimag(error);
        turn += cimag(error) * (self->frequencies[i] - all.center);
    }
    *delay = -turn / (size * all.spread);
    factor.tangential =
        fmax(factor.tangential - turn * turn / all.spread / (double)count, factor.tangential / 8);
    return factor;
}

/// Gives the reading its coherence.
static fc_pilot_offsets offsets_of(fc_pilot_meter* self, fc_pilot_reading* reading)
{
    const spectrum expected = spectrum_of(self);
    const double count = (double)reading->symbols;
    double radial = 0, tangential = 0, power = 0;
    reading->coherence = 0;
    for (size_t i = 0; i < reading->symbols; i++) {
        const fc_complex* own = self->measured + i * reading->pilots;
        const fc_factor factor = self->factors[i] =
            factor_of(self, own, expected, &self->delays[i]);
        const double norm = creal(factor.value * conj(factor.value));
        const double share = norm * expected.energy / fc_energy(own, reading->pilots);
        radial += factor.radial / count;
        tangential += factor.tangential / count;
        power += norm / count;
        reading->coherence += isfinite(share) ? share / count : 0;
    }
    for (size_t i = 0; i < reading->symbols; i++)
        self->factors[i] = (fc_factor){ self->factors[i].value, radial, tangential };
    return (fc_pilot_offsets){
        self->factors, self->delays, expected.spread * power / tangential, expected.center
    };
}

static double persistence_of(const fc_pilot_reading* reading)
{
    const size_t pilots = reading->pilots, count = (reading->symbols - 1) * pilots;
    const fc_correlation sums =
        fc_correlation_of(reading->measured + pilots, reading->measured, count);
    return cabs(fc_cross_of(sums)) / sqrt(sums.energy_a * sums.energy_b);
}

fc_pilot_reading fc_read_pilots(fc_pilot_meter* meter,
                                const fc_tracker* tracker,
                                fc_excerpt stream,
                                fc_pilot_run run)
{
    const fbmcclip_taps taps = fc_channel_fit_taps(tracker->channel);
    fc_pilot_reading reading = { run.count,       meter->pilots->count, run.delay,  meter->expected,
                                 meter->measured, meter->phasors,       meter->size };
    for (size_t i = 0; i < reading.pilots; i++) {
        fc_complex sum = 0;
        for (size_t tap = 0; tap < taps.count; tap++)
            sum += taps.values[tap] * fc_pilot_response(&reading, i, tap);
        meter->expected[i] = sum;
    }
    measure(meter, tracker, stream, run);
    meter->offsets = offsets_of(meter, &reading);
    reading.persistence = persistence_of(&reading);
    return reading;
}

void fc_follow_pilots(fc_pilot_meter* meter,
                      fc_tracker* tracker,
                      fc_excerpt stream,
                      fc_pilot_run run,
                      fc_pilot_reading reading)
{
    // The middle of a symbol's transform, or of its pulses.
    const size_t period = meter->symbol.period;
    const size_t middle = run.delay + period + meter->symbol.tail / 2 - meter->size / 2;
    const fc_wander wander = { run.count, run.time + (int64_t)middle, period };
    if (reading.coherence > MOSTLY_COHERENT &&
        fc_tracker_retime(tracker, &wander, meter->offsets)) {
        measure(meter, tracker, stream, run);
        meter->offsets = offsets_of(meter, &reading);
    }
    fc_tracker_wander(tracker, wander, meter->offsets);
}
