// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/pulse.h"

#include "base/settings.h"
#include "dsp/fft.h"
#include "dsp/sinc.h"
#include "waveform/carriers.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

/// An even function of time, in symbol periods, at any scale.
typedef double (*pulse_shape)(double time, const fc_pulse_config* config);

enum { PHYDYAS_MAX_OVERLAP = 8 };

/// Mirabbasi and Martin's frequency samples H_(K-1), H_(K-2), ... above K/2, for each overlap K.
/// The others follow from the Nyquist condition H_i^2 + H_(K-i)^2 = 1.
static const double PHYDYAS_EDGE[PHYDYAS_MAX_OVERLAP + 1][3] = {
    [3] = { 0.41143783 },
    [4] = { 0.23514695 },
    [5] = { 0.12747868, 0.50105361 },
    [6] = { 0.06021021, 0.31711593 },
    [7] = { 0.03518546, 0.20678881, 0.53649931 },
    [8] = { 0.03671221, 0.18871614, 0.44756522 },
};

static double phydyas(double time, const fc_pulse_config* config)
{
    const size_t overlap = config->overlap;
    const double step = 2 * FC_PI * time / (double)overlap;
    double sum = overlap % 2 == 0 ? sqrt(0.5) * cos(FC_PI * time) : 0;
    for (size_t i = 1; 2 * i < overlap; i++) {
        const double edge = PHYDYAS_EDGE[overlap][i - 1];
        sum += sqrt(1 - edge * edge) * cos(step * (double)i) +
               edge * cos(step * (double)(overlap - i));
    }
    return 1 + 2 * sum;
}

/// Haas and Belfiore's weights for the Hermite polynomials of order 0, 4, ... 20.
static const double HERMITE_WEIGHTS[] = { 1.412692577, -3.0145e-3,  -8.8041e-6,
                                          -2.2611e-9,  -4.4570e-15, 1.8633e-16 };

static double hermite(double time, const fc_pulse_config* config)
{
    (void)config;
    const double x = 2 * sqrt(FC_PI) * time;
    double sum = 0, polynomial = 1, previous = 0;
    for (size_t order = 0; order < 4 * FC_COUNT(HERMITE_WEIGHTS); order++) {
        if (order % 4 == 0)
            sum += HERMITE_WEIGHTS[order / 4] * polynomial;
        const double next = 2 * x * polynomial - 2 * (double)order * previous;
        previous = polynomial;
        polynomial = next;
    }
    return sum * exp(-x * x / 2);
}

// IOTA is the Gaussian g(t) = exp(-2 pi t^2), made orthogonal in frequency and then in time. With
// c(u) = 1 / sqrt(sum over i of g(u - i/2)^2), whose Fourier series is the sum of
// d_k exp(j 4 pi k u), the first step gives the sum of d_k g(t - k). The Gaussian is its own
// transform, so the second step multiplies by the same c(t).
enum { IOTA_TERMS = 12 }; // d_k falls by e^-pi from one k to the next.
static double iota_series[IOTA_TERMS];

static double gaussian(double time) { return exp(-2 * FC_PI * time * time); }

static double iota_normalizer(double time)
{
    double energy = 0;
    for (int i = -4; i <= 4; i++)
        energy += pow(gaussian(fmod(time, 0.5) - i / 2.0), 2);
    return 1 / sqrt(energy);
}

static void compute_iota_series(void)
{
    const int nodes = 4 * IOTA_TERMS;
    for (int k = 0; k < IOTA_TERMS; k++)
        for (int node = 0; node < nodes; node++)
            iota_series[k] +=
                iota_normalizer(0.5 * node / nodes) * cos(2 * FC_PI * k * node / nodes);
}

static double iota(double time, const fc_pulse_config* config)
{
    (void)config;
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, compute_iota_series);
    double sum = iota_series[0] * gaussian(time);
    for (int k = 1; k < IOTA_TERMS; k++)
        sum += iota_series[k] * (gaussian(time - k) + gaussian(time + k));
    return sum * iota_normalizer(time);
}

// The flat part of the spectrum and its two quarter-cosine edges, each transformed on its own.
// Unlike the usual quotient, this has no point at which it is 0/0.
double fc_root_raised_cosine(double time, const fc_pulse_config* config)
{
    const double beta = config->roll_off;
    return (1 - beta) * fc_sinc((1 - beta) * time) +
           beta * (fc_sinc(beta * time + 0.25) * cos(FC_PI * (time + 0.25)) +
                   fc_sinc(beta * time - 0.25) * cos(FC_PI * (time - 0.25)));
}

static const struct {
    const char* name;
    pulse_shape shape;
    size_t most_overlap;
    bool is_periodic; ///< A cosine sum over the overlap, whose first tap is its own mirror image.
} PULSES[] = {
    { "phydyas", phydyas, PHYDYAS_MAX_OVERLAP, .is_periodic = true },
    { "hermite", hermite, FC_MAX_OVERLAP },
    { "iota", iota, FC_MAX_OVERLAP },
    { "rrc", fc_root_raised_cosine, FC_MAX_OVERLAP },
};
FC_DEFINE_CHOICES(fc_pulse_name, PULSES, PULSES[index].name)

static double energy_of(const float* taps, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; i++)
        energy += (double)taps[i] * taps[i];
    return energy;
}

fbmcclip_status fc_pulse_check_taps(fbmcclip_pulse pulse)
{
    const size_t most = FC_MAX_OVERLAP * FC_MAX_FFT_SIZE + 1;
    if (pulse.name)
        return fc_ok();
    if (!pulse.taps || pulse.count < 2 || pulse.count > most)
        return fc_invalid("pulse must be a name, or overlap * fft_size taps, not %zu", pulse.count);
    // The last tap may be cut off, so it cannot be the only one that is not 0.
    const double energy = energy_of(pulse.taps, pulse.count - 1);
    if (energy > 1 / FC_MAX_POWER && energy < FC_MAX_POWER && isfinite(pulse.taps[pulse.count - 1]))
        return fc_ok();
    return fc_invalid("pulse must have finite taps, with an energy from %g to %g",
                      1 / FC_MAX_POWER,
                      FC_MAX_POWER);
}

fbmcclip_status fc_pulse_check_length(const fc_pulse_config* config, size_t fft_size)
{
    const fbmcclip_pulse pulse = config->shape;
    if (pulse.name) {
        const size_t most = PULSES[fc_choice_index(fc_pulse_name, pulse.name)].most_overlap;
        if (config->overlap <= most)
            return fc_ok();
        return fc_invalid("overlap must be from 2 to %zu with the pulse %s, not %zu",
                          most,
                          pulse.name,
                          config->overlap);
    }
    const size_t length = config->overlap * fft_size;
    if (pulse.count + 1 >= length && pulse.count <= length + 1)
        return fc_ok();
    return fc_invalid("pulse must have overlap * fft_size = %zu taps, or one more or less, not %zu",
                      length,
                      pulse.count);
}

/// Band-limited interpolation of `count` taps to `length`, in place.
static bool interpolate(float* taps, size_t count, size_t length)
{
    FC_SCRATCH_POOL(scratch);
    const fc_fft* forward = fc_fft_create_rough(scratch, count, FC_FORWARD);
    const fc_fft* inverse = fc_fft_create_rough(scratch, length, FC_INVERSE);
    if (fc_pool_failed(scratch))
        return false;

    for (size_t i = 0; i < count; i++)
        forward->in[i] = taps[i];
    fc_fft_execute(forward);
    for (int64_t bin = -(int64_t)count / 2; bin < (int64_t)count / 2; bin++)
        inverse->in[fc_wrap(bin, length)] = forward->out[fc_wrap(bin, count)];
    fc_fft_execute(inverse);
    for (size_t i = 0; i < length; i++)
        taps[i] = crealf(inverse->out[i]);
    return true;
}

/// A symmetric pulse has an odd number of taps; the one too few or too many is at its edge.
static bool
copy_user_taps(const fc_pulse_config* config, size_t fft_size, float* taps, size_t length)
{
    const size_t count = config->overlap * fft_size;
    const size_t given = fc_min(config->shape.count, count);
    memcpy(taps + count - given, config->shape.taps, given * sizeof *taps);
    return length == count || interpolate(taps, count, length);
}

const float*
fc_pulse_create(fc_pool* pool, const fc_pulse_config* config, size_t fft_size, size_t size)
{
    const size_t length = config->overlap * size, center = length / 2;
    float* taps = FC_NEW(pool, float, length);
    if (!taps)
        return NULL;
    if (config->shape.name) {
        const size_t index = fc_choice_index(fc_pulse_name, config->shape.name);
        const pulse_shape shape = PULSES[index].shape;
        for (size_t i = 0; i < center; i++)
            taps[center - i] = taps[center + i] = (float)shape((double)i / (double)size, config);
        // In a pulse that is cut off, the first tap would have no partner at the other end.
        taps[0] = PULSES[index].is_periodic ? (float)shape((double)config->overlap / 2, config) : 0;
    } else if (!copy_user_taps(config, fft_size, taps, length)) {
        return fc_pool_fail(pool);
    }
    const double norm = sqrt(energy_of(taps, length));
    for (size_t i = 0; i < length; i++)
        taps[i] = (float)(taps[i] / norm);
    return taps;
}
