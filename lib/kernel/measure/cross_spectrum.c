// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/cross_spectrum.h"

#include "dsp/sinc.h"

#include <math.h>
#include <string.h>

static const double KAISER_BETA = 12;

enum {
    HOPS =
        4, ///< In a segment. The window is narrow, so with fewer some samples would hardly count.
    DELAY_STEPS = 4,
};

static void shape_window(fc_cross_spectrum* self, size_t length)
{
    if (length == self->window_length)
        return;
    for (size_t i = 0; i < length; i++)
        self->window[i] =
            (float)fc_kaiser_of(KAISER_BETA, (double)(2 * i + 1) / (double)length - 1);
    memset(self->fft->in, 0, self->size * sizeof(fc_complex));
    self->window_length = length;
}

fc_cross_spectrum* fc_cross_spectrum_create(fc_pool* pool, size_t size)
{
    const fc_cross_spectrum self = { .size = size,
                                     .power = FC_NEW(pool, double, size),
                                     .reference_power = FC_NEW(pool, double, size),
                                     .cross = FC_NEW(pool, double complex, size),
                                     .fft = fc_fft_create_rough(pool, size, FC_FORWARD),
                                     .reference_bins = FC_NEW(pool, fc_complex, size),
                                     .window = FC_NEW(pool, float, size) };
    return FC_KEEP(pool, self);
}

/// Turning every other sample moves DC to the middle.
static void
transform(const fc_cross_spectrum* self, const fc_complex* in, fc_complex* bins, double* powers)
{
    for (size_t i = 0; i < self->window_length; i++)
        self->fft->in[i] = in[i] * (i % 2 ? -self->window[i] : self->window[i]);
    fc_fft_transform(self->fft, self->fft->in, bins);
    for (size_t k = 0; k < self->size; k++) {
        const double complex z = bins[k];
        powers[k] += creal(z) * creal(z) + cimag(z) * cimag(z);
    }
}

void fc_cross_spectrum_measure(fc_cross_spectrum* spectrum,
                               const fc_complex* signal,
                               const fc_complex* reference,
                               size_t count)
{
    const size_t size = spectrum->size;
    memset(spectrum->power, 0, size * sizeof(double));
    memset(spectrum->reference_power, 0, size * sizeof(double));
    memset(spectrum->cross, 0, size * sizeof(double complex));
    shape_window(spectrum, fc_min(count, size));

    // The segments are spread so that they reach both ends.
    const size_t last = count - spectrum->window_length, hops = fc_divide_up(last, size / HOPS);
    for (size_t hop = 0; hop <= hops; hop++) {
        const size_t at = hops ? (size_t)((uint64_t)last * hop / hops) : 0;
        transform(spectrum, signal + at, spectrum->fft->out, spectrum->power);
        if (!reference)
            continue;
        transform(spectrum, reference + at, spectrum->reference_bins, spectrum->reference_power);
        for (size_t k = 0; k < size; k++)
            spectrum->cross[k] += spectrum->fft->out[k] * conj(spectrum->reference_bins[k]);
    }
}

static double frequency_of(size_t bin, size_t size) { return (double)bin / (double)size - 0.5; }

static double share_within(size_t bin, size_t size, double low, double high)
{
    const double middle = frequency_of(bin, size);
    return fmin(fmax(fmin(middle - low, high - middle) * (double)size + 0.5, 0), 1);
}

static double sum_within(const double* powers, size_t size, double low, double high)
{
    double sum = 0;
    for (size_t k = 0; k < size; k++)
        sum += share_within(k, size, low, high) * powers[k];
    return sum;
}

double fc_cross_spectrum_power(const fc_cross_spectrum* spectrum, double low, double high)
{
    return sum_within(spectrum->power, spectrum->size, low, high);
}

/// The correlation in the band at a delay, and its first two derivatives by the delay.
static void
correlate(const fc_cross_spectrum* self, double low, double high, double delay, double complex* out)
{
    const double complex turn = cexp(2 * FC_PI * I * delay / (double)self->size);
    double complex phasor = cexp(-FC_PI * I * delay);
    out[0] = out[1] = out[2] = 0;
    for (size_t k = 0; k < self->size; k++, phasor *= turn) {
        const double complex slope = 2 * FC_PI * I * frequency_of(k, self->size);
        const double complex term =
            share_within(k, self->size, low, high) * phasor * self->cross[k];
        out[0] += term;
        out[1] += slope * term;
        out[2] += slope * slope * term;
    }
}

double fc_cross_spectrum_evm(const fc_cross_spectrum* spectrum, double low, double high)
{
    // Newton's steps toward the peak of the logarithm of the correlation's magnitude.
    double delay = 0, peak = 0;
    for (size_t i = 0; i <= DELAY_STEPS; i++) {
        double complex c[3];
        correlate(spectrum, low, high, delay, c);
        if (!(cabs(c[0]) > peak))
            break;
        peak = cabs(c[0]);
        const double complex unit = conj(c[0]) / peak / peak, first = c[1] * unit;
        delay -= fmin(fmax(creal(first) / creal(c[2] * unit - first * first), -1), 1);
    }
    const double power = fc_cross_spectrum_power(spectrum, low, high);
    const double reference_power = sum_within(spectrum->reference_power, spectrum->size, low, high);
    return peak > 0 ? sqrt(fmax(power / peak * (reference_power / peak) - 1, 0)) : NAN;
}
