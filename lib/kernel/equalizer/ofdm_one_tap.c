// SPDX-License-Identifier: GPL-3.0-or-later
// OFDM's equalizer: divide by each carrier's gain (Kollár and Horváth 2012, eq. 15). Paths outside
// the prefix change that gain, and leak power into the carrier (Caus and others 2013, eq. 12).
//
// A path that is e samples late beyond the prefix, or e samples early, fills e of the window's N
// samples from a neighboring symbol. It counts 1 - e/N in the gain.
//
// Let L be the response of the late paths, delayed by their e, and E that of the early ones.
// Summing the geometric series over those samples, carrier k reaches another carrier q with
//
//   from the symbol before:  (L[q] - L[k]) / d
//   from the symbol after:   (E[k] - E[q]) / d
//   from the same symbol:    minus the sum of both, the first rotated by the prefix
//
// where |d| = 2N sin(pi (k - q) / N). Multiplied out, the sums of their powers over k are
// convolutions with 1/|d|^2, so they take a few transforms and not N^2 steps.
#include "equalizer/equalizer.h"
#include "simd/arrays.h"
#include "waveform/ofdm.h"

#include <math.h>
#include <string.h>
#include <volk/volk.h>

typedef enum { LATE, EARLY, SIDES } side;

typedef struct {
    fc_equalizer base;
    size_t carriers;
    fc_ofdm_waveform* ofdm;
    fc_fft* forward;
    fc_fft* inverse;
    float* kernel; ///< The transform of 1/|d|^2, over N.

    // For each carrier:
    fc_complex* ones;
    fc_complex* prefix_phasors;
    fc_complex* responses[SIDES];
    fc_complex* scratch;
    float* interference;
} one_tap;

static void clear(const fc_fft* fft) { memset(fft->in, 0, fft->size * sizeof *fft->in); }

static void transform(const one_tap* self, const fc_fft* fft, fc_complex* on_carriers)
{
    fc_fft_execute(fft);
    fc_simd(fc_pick)(self->ofdm->map, fft->out, self->ones, 1, on_carriers);
}

/// For each carrier q, the sum over the other carriers k of phasors[k] values[k] / |d|^2.
static const fc_complex*
spread(const one_tap* self, const fc_complex* values, const fc_complex* phasors)
{
    const fc_fft* forward = self->forward;
    clear(forward);
    fc_simd(fc_place)(self->ofdm->map, values, phasors, 1, forward->in);
    fc_fft_execute(forward);
    volk_32fc_32f_multiply_32fc(
        self->inverse->in, forward->out, self->kernel, (unsigned)forward->size);
    transform(self, self->inverse, self->scratch);
    return self->scratch;
}

/// Adds `factor` times the real part of the sum of phasors[k] (a[q] - a[k]) conj(b[q] - b[k]) /
/// |d|^2.
static void add_products(const one_tap* self,
                         const fc_complex* a,
                         const fc_complex* b,
                         const fc_complex* phasors,
                         float factor,
                         float* powers)
{
    const size_t count = self->carriers;
    const fc_complex* sums = spread(self, self->ones, phasors);
    for (size_t i = 0; i < count; i++)
        powers[i] += factor * crealf(sums[i] * a[i] * conjf(b[i]));
    sums = spread(self, a, phasors);
    for (size_t i = 0; i < count; i++)
        powers[i] -= factor * crealf(sums[i] * conjf(b[i]));
    volk_32fc_conjugate_32fc(self->scratch, b, (unsigned)count);
    sums = spread(self, self->scratch, phasors);
    for (size_t i = 0; i < count; i++)
        powers[i] -= factor * crealf(sums[i] * a[i]);
    volk_32fc_x2_multiply_conjugate_32fc(self->scratch, a, b, (unsigned)count);
    sums = spread(self, self->scratch, phasors);
    for (size_t i = 0; i < count; i++)
        powers[i] += factor * crealf(sums[i]);
}

/// Adds what the paths on one side leak by themselves, and takes what they lose from the gains.
/// `paths` ends where the window's reach begins for EARLY, and starts after it for LATE.
static bool
add_side(const one_tap* self, side which, fbmcclip_taps paths, fc_complex* gains, float* powers)
{
    const fc_fft* fft = self->forward;
    if (paths.count == 0 || fc_simd(fc_peak_power)(paths.values, paths.count) == 0)
        return false;
    const size_t start = which == LATE ? 1 : fft->size - paths.count;
    clear(fft);
    memcpy(fft->in + start, paths.values, paths.count * sizeof *fft->in);
    transform(self, fft, self->responses[which]);

    for (size_t i = 0; i < paths.count; i++)
        fft->in[start + i] *= (float)(which == LATE ? i + 1 : paths.count - i) / (float)fft->size;
    const fc_complex *lost = self->scratch,
                     *phasors = which == LATE ? self->prefix_phasors : self->ones;
    transform(self, fft, self->scratch);
    for (size_t i = 0; i < self->carriers; i++) {
        gains[i] -= phasors[i] * lost[i];
        powers[i] += fc_norm(lost[i]); // From the same carrier of the neighbor.
    }
    add_products(self, self->responses[which], self->responses[which], self->ones, 2, powers);
    return true;
}

static void design(fc_equalizer* equalizer, fbmcclip_taps taps, size_t delay, float noise_power)
{
    (void)noise_power;
    const one_tap* self = (const one_tap*)equalizer;
    fc_complex* gains = self->ofdm->weights; // Until they are inverted.
    float* powers = self->interference;
    fc_place_taps(self->forward, taps, delay);
    transform(self, self->forward, gains);
    memset(powers, 0, self->carriers * sizeof *powers);

    const size_t covered = fc_min(delay + self->ofdm->prefix + 1, taps.count);
    const fbmcclip_taps late = { taps.values + covered, taps.count - covered };
    const bool has_late = add_side(self, LATE, late, gains, powers);
    const bool has_early =
        add_side(self, EARLY, (fbmcclip_taps){ taps.values, delay }, gains, powers);
    if (has_late && has_early)
        add_products(
            self, self->responses[LATE], self->responses[EARLY], self->prefix_phasors, -2, powers);

    const float null_depth = fc_null_depth(taps), scale = 1 / sqrtf((float)self->ofdm->size);
    for (size_t i = 0; i < self->carriers; i++)
        gains[i] = scale * conjf(fc_invert_gain(
                               gains[i], powers[i], null_depth, &equalizer->impairments[i]));
}

static void
execute(fc_equalizer* equalizer, const fc_complex* samples, uint64_t index, fc_complex* points)
{
    fc_waveform* waveform = &((one_tap*)equalizer)->ofdm->base;
    waveform->analyze(waveform, samples, index, points);
}

static void fill_tables(one_tap* self, const fc_waveform_config* config)
{
    // The sum over k from 1 to N - 1 of cos(2 pi k n / N) / sin(pi k / N)^2 is a parabola in n.
    const double size = (double)self->forward->size;
    for (size_t i = 0; i < self->forward->size; i++) {
        const double parabola = (size * size - 1) / 3 - 2 * (double)i * (size - (double)i);
        self->kernel[i] = (float)(parabola / (4 * size * size * size));
    }
    for (size_t i = 0; i < self->carriers; i++) {
        const double cycles = (double)config->bins[i] * (double)self->ofdm->prefix / size;
        self->ones[i] = 1;
        self->prefix_phasors[i] = (fc_complex)cexp(-2 * FC_PI * I * cycles);
    }
}

fc_equalizer* fc_ofdm_one_tap_create(fc_pool* pool, const fc_waveform_config* config)
{
    const size_t size = fc_transform_size(config);
    const size_t count = config->carriers;
    one_tap self = {
        .base = { design, execute, FC_NEW(pool, fc_impairment, count) },
        .carriers = count,
        .ofdm = (fc_ofdm_waveform*)fc_ofdm.create(pool, config),
        .forward = fc_fft_create(pool, size, FC_FORWARD),
        .inverse = fc_fft_create(pool, size, FC_INVERSE),
        .kernel = FC_NEW(pool, float, size),
        .ones = FC_NEW(pool, fc_complex, count),
        .prefix_phasors = FC_NEW(pool, fc_complex, count),
        .responses = { FC_NEW(pool, fc_complex, count), FC_NEW(pool, fc_complex, count) },
        .scratch = FC_NEW(pool, fc_complex, count),
        .interference = FC_NEW(pool, float, count),
    };
    if (!fc_pool_failed(pool))
        fill_tables(&self, config);
    return FC_KEEP(pool, self);
}
