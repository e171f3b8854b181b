// SPDX-License-Identifier: GPL-3.0-or-later
// Frequency spreading (Kollár and Horváth 2012): transform the whole pulse's span, equalize each
// bin, and weigh each carrier's band by the pulse. On a flat channel this is the one-tap equalizer,
// which then runs.
#include "equalizer/smt_wrap.h"
#include "simd/arrays.h"

#include <math.h>
#include <volk/volk.h>

typedef struct {
    fc_equalizer base;
    const fc_smt_bands* bands;
    const fc_smt_wrap* wrap;
    fc_equalizer* one_tap;
    bool flat;
    size_t stride;       ///< Weights for each carrier.
    fc_complex* weights; ///< Pulse, equalizer and carrier phase in one, conjugated.
    float* halves[2];    ///< The values of each half-symbol.
} spreading;

static void design(fc_equalizer* equalizer, fbmcclip_taps taps, size_t delay, float noise_power)
{
    spreading* self = (spreading*)equalizer;
    self->flat = fc_is_flat(taps);
    if (self->flat) {
        self->one_tap->design(self->one_tap, taps, delay, noise_power);
        return;
    }
    const fc_smt_bands* bands = self->bands;
    const size_t carriers = bands->carriers;
    const float null_depth = fc_null_depth(taps);
    const float floor = fc_inversion_floor(equalizer, null_depth, noise_power);
    fc_smt_bands_respond(bands, taps, delay);
    fc_simd(fc_invert_response)(bands->response,
                                floor,
                                !equalizer->uses_noise_power,
                                bands->equalizer,
                                bands->width * carriers);
    const fc_band_change* changes = fc_smt_wrap_execute(self->wrap, taps, delay);
    fc_smt_bands_assess(bands, changes, null_depth, equalizer->impairments);

    const float orthonormal = 1 / sqrtf((float)bands->fft->size);
    for (size_t i = 0; i < carriers; i++) {
        const fc_complex common = bands->smt->weights[i] * (bands->scales[i] * orthonormal);
        for (size_t bin = 0; bin < bands->width; bin++)
            self->weights[i * self->stride + bin] =
                common * bands->shape[bin] * conjf(bands->equalizer[bin * carriers + i]);
    }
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
        points, self->halves[0], self->halves[1], (unsigned)bands->carriers);
}

fc_equalizer* fc_spreading_create(fc_pool* pool, const fc_waveform_config* config)
{
    const fc_smt_bands* bands = fc_smt_bands_create(pool, config);
    fc_equalizer* one_tap = fc_smt_one_tap_on(pool, bands);
    if (!one_tap)
        return NULL;
    const size_t stride = fc_round_up(bands->width, FC_BAND_STEP);
    const size_t padded = fc_round_up(config->carriers, FC_MAX_WIDTH);
    const spreading self = {
        .base = { design, execute, one_tap->impairments },
        .bands = bands,
        .wrap = fc_smt_wrap_create(pool, bands),
        .one_tap = one_tap,
        .stride = stride,
        .weights = FC_NEW(pool, fc_complex, padded * stride),
        .halves = { FC_NEW(pool, float, padded), FC_NEW(pool, float, padded) },
    };
    return FC_KEEP(pool, self);
}
