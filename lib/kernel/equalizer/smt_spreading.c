// SPDX-License-Identifier: GPL-3.0-or-later
// Frequency spreading: transform the whole pulse's span, equalize each bin, and weigh each
// carrier's band by the pulse. On a flat channel this is the one-tap equalizer, which then runs.
#include "equalizer/smt_bands.h"
#include "simd/arrays.h"

#include <math.h>
#include <volk/volk.h>

typedef struct {
    fc_equalizer base;
    const fc_smt_bands* bands;
    fc_equalizer* one_tap;
    bool flat;
    size_t stride;       ///< Weights for each carrier.
    fc_complex* weights; ///< Pulse, equalizer and carrier phase in one, conjugated.
    float* halves[2];    ///< The values of each half-symbol.
} spreading;

/// A bin's equalizer is conj(response) times this.
static float bin_scale(const spreading* self, float power, float floor)
{
    return self->base.uses_noise_power ? 1 / (power + floor) : 1 / sqrtf(power + floor);
}

// With w the pulse's energy in a bin and t = equalizer * response, which is real: the gain is
// g = sum(w t), noise grows by sum(w |equalizer|^2) / g^2, and sum(w (t - g)^2) / g^2 leaks in.
static void design_carrier(const spreading* self, size_t carrier, float floor, float null_depth)
{
    const fc_smt_bands* bands = self->bands;
    const fc_complex* response = bands->spectrum + bands->starts[carrier];
    fc_complex* weights = self->weights + carrier * self->stride;
    float gain = 0, noise = 0, spread = 0;
    for (size_t bin = 0; bin < bands->width; bin++) {
        const float power = fc_norm(response[bin]), scale = bin_scale(self, power, floor);
        gain += fc_norm(bands->shape[bin]) * power * scale;
        noise += fc_norm(bands->shape[bin]) * power * scale * scale;
        weights[bin] = bands->shape[bin] * response[bin] * scale;
    }
    const bool erased = !(gain * gain > null_depth * noise);
    const fc_complex common =
        erased ? 0 : bands->smt->weights[carrier] / (gain * sqrtf((float)bands->fft->size));
    for (size_t bin = 0; bin < bands->width; bin++) {
        const float power = fc_norm(response[bin]);
        const float deviation = power * bin_scale(self, power, floor) / gain - 1;
        spread += fc_norm(bands->shape[bin]) * deviation * deviation;
        weights[bin] *= common;
    }
    self->base.impairments[carrier] =
        erased ? FC_ERASED : (fc_impairment){ noise / (gain * gain), spread };
}

static void design(fc_equalizer* equalizer, fbmcclip_taps taps, float noise_power)
{
    spreading* self = (spreading*)equalizer;
    self->flat = fc_is_flat(taps);
    if (self->flat) {
        self->one_tap->design(self->one_tap, taps, noise_power);
        return;
    }
    // The floor keeps a null finite. Noise 60 dB above the channel changes nothing but the scale.
    const float null_depth = fc_null_depth(taps);
    const float floor =
        null_depth + (equalizer->uses_noise_power ? fminf(noise_power, 1e16F * null_depth) : 0);
    fc_smt_bands_respond(self->bands, taps);
    for (size_t carrier = 0; carrier < self->bands->link->carriers; carrier++)
        design_carrier(self, carrier, floor, null_depth);
}

static void
execute(fc_equalizer* equalizer, const fc_complex* samples, uint64_t index, fc_complex* points)
{
    const spreading* self = (const spreading*)equalizer;
    if (self->flat) {
        self->one_tap->execute(self->one_tap, samples, index, points);
        return;
    }
    const fc_smt_bands* bands = self->bands;
    for (size_t half = 0; half < 2; half++) {
        const fc_complex phase = fc_smt_sign(index) * (half ? -I : 1); // conj(j^m)
        const fc_complex* span = samples + half * bands->smt->bank.size / 2;
        fc_simd(fc_scale)(span, phase, bands->fft->in, bands->fft->size);
        fc_smt_bands_transform(bands);
        fc_simd(fc_gather_bands)(bands, self->weights, self->stride, self->halves[half]);
    }
    volk_32f_x2_interleave_32fc(
        points, self->halves[0], self->halves[1], (unsigned)bands->link->carriers);
}

static fc_equalizer* create(fc_pool* pool, const fbmcclip_link* link, bool mmse)
{
    const fc_smt_bands* bands = fc_smt_bands_create(pool, link);
    fc_equalizer* one_tap = fc_smt_one_tap_on(pool, bands);
    if (!one_tap)
        return NULL;
    const size_t stride = fc_round_up(bands->width, FC_BAND_STEP);
    const size_t padded = fc_round_up(link->carriers, FC_MAX_WIDTH);
    const spreading self = {
        .base = { mmse, one_tap->impairments, fc_strongest_path, design, execute },
        .bands = bands,
        .one_tap = one_tap,
        .stride = stride,
        .weights = FC_NEW(pool, fc_complex, padded * stride),
        .halves = { FC_NEW(pool, float, padded), FC_NEW(pool, float, padded) },
    };
    return self.weights && self.halves[0] && self.halves[1] ? FC_KEEP(pool, self) : NULL;
}

fc_equalizer* fc_spreading_phase_create(fc_pool* pool, const fbmcclip_link* link)
{
    return create(pool, link, false);
}

fc_equalizer* fc_spreading_mmse_create(fc_pool* pool, const fbmcclip_link* link)
{
    return create(pool, link, true);
}
