// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/wander.h"

#include "dsp/filters.h"

#include <math.h>

/// No measurement counts as surer than this, and no gain as lower.
static const double LEAST_VARIANCE = 1e-7, LEAST_GAIN = 1e-3;

/// In symbols from the first, and no further than the last.
static double place_of(const fc_wander* wander, double time)
{
    const double place = (time - (double)wander->first_time) / (double)wander->period;
    return fmin(fmax(place, 0), (double)(wander->count - 1));
}

double fc_wander_phase(const fc_wander* wander, double time)
{
    if (wander->count == 0)
        return 0;
    const double place = place_of(wander, time);
    const size_t before = (size_t)place, after = fc_min(before + 1, wander->count - 1);
    const double rise = wander->phases[after] - wander->phases[before];
    return wander->phases[before] + (place - (double)before) * rise;
}

static double log_gain_at(const fc_wander* wander, double time)
{
    return wander->log_gains[lround(place_of(wander, time))];
}

void fc_apply_wander(
    const fc_wander* wander, int power, int64_t time, fc_complex* samples, size_t count)
{
    for (size_t at = 0, length = 0; wander->count > 0 && at < count; at += length) {
        // Up to the next middle of a symbol, or the next place halfway between two.
        const size_t into = fc_wrap(time + (int64_t)at - wander->first_time, wander->period);
        const size_t half = wander->period / 2;
        length = fc_min((into < half ? half : wander->period) - into, count - at);

        const double start = (double)time + (double)at, end = start + (double)length;
        const double phase = fc_wander_phase(wander, start);
        const double log_gain = log_gain_at(wander, (start + end) / 2);
        const fc_phasor phasor = { (fc_complex)cexp(power * (log_gain + I * phase)),
                                   power * (fc_wander_phase(wander, end) - phase) /
                                       (double)length };
        fc_simd(fc_rotate)(samples + at, 0, phasor, samples + at, length);
    }
}

// Each angle is unwrapped against a running mean, which one outlier does not turn.
static void fit_phases(fc_wander* wander, const fc_factor* factors, fc_drift expected, double since)
{
    fc_series series = { wander->count };
    double complex mean = 0;
    double unwrapped = 0;
    for (size_t i = 0; i < wander->count; i++) {
        const double complex value = factors[i].value;
        const double power = creal(value * conj(value)) + LEAST_VARIANCE;
        mean = mean / 2 + value;
        unwrapped += remainder(carg(mean) - unwrapped, 2 * FC_PI);
        series.times[i] = fmax(fc_wander_time(wander, i) - since, 0) / (double)wander->period;
        series.values[i] = unwrapped + remainder(carg(value) - unwrapped, 2 * FC_PI);
        series.variances[i] = factors[i].tangential / power + LEAST_VARIANCE;
    }
    fc_smooth(&series, expected);
    for (size_t i = 0; i < wander->count; i++)
        wander->phases[i] = series.values[i];
}

static void fit_gains(fc_wander* wander, const fc_factor* factors)
{
    fc_series series = { wander->count };
    double mean = 0;
    for (size_t i = 0; i < wander->count; i++) {
        series.values[i] = creal(factors[i].value * cexp(-I * wander->phases[i]));
        mean += series.values[i] / (double)wander->count;
    }
    const double unit = mean > 2 || mean < 0.5 ? fmax(mean, LEAST_GAIN) : 1; // After a large step.
    for (size_t i = 0; i < wander->count; i++) {
        series.times[i] = (double)i;
        series.values[i] = series.values[i] / unit - 1;
        series.variances[i] = factors[i].radial / (unit * unit) + LEAST_VARIANCE;
    }
    fc_smooth(&series, (fc_drift){ .offset = unit != 1 });
    for (size_t i = 0; i < wander->count; i++)
        wander->log_gains[i] = log(unit * fmax(1 + series.values[i], LEAST_GAIN));
}

void fc_fit_wander(fc_wander* wander, const fc_factor* factors, fc_drift expected, double since)
{
    fit_phases(wander, factors, expected, since);
    fit_gains(wander, factors);
    for (size_t i = 0; i < wander->count; i++)
        if (!isfinite(wander->phases[i] + wander->log_gains[i]))
            wander->phases[i] = wander->log_gains[i] = 0;
}

void fc_add_wander(fc_wander* wander, const fc_wander* more)
{
    for (size_t i = 0; i < wander->count; i++) {
        wander->phases[i] += fc_wander_phase(more, fc_wander_time(wander, i));
        wander->log_gains[i] += log_gain_at(more, fc_wander_time(wander, i));
    }
}
