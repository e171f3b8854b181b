// SPDX-License-Identifier: GPL-3.0-or-later
// SMT's cheapest equalizer: divide by each carrier's gain, then take the real part.
#include "equalizer/smt_bands.h"

typedef struct {
    fc_equalizer base;
    const fc_smt_bands* bands;
    fc_complex* weights;
} one_tap;

/// The gain is the response's mean over the band, and what varies around it is interference.
static fc_complex band_gain(const fc_smt_bands* bands, size_t carrier, float* interference)
{
    const fc_complex* response = bands->spectrum + bands->starts[carrier];
    fc_complex gain = 0;
    for (size_t bin = 0; bin < bands->width; bin++)
        gain += fc_norm(bands->shape[bin]) * response[bin];
    for (size_t bin = 0; bin < bands->width; bin++)
        *interference += fc_norm(bands->shape[bin]) * fc_norm(response[bin] - gain);
    return gain;
}

static void design(fc_equalizer* equalizer, fbmcclip_taps taps, float noise_power)
{
    (void)noise_power;
    const one_tap* self = (const one_tap*)equalizer;
    const fc_smt_bands* bands = self->bands;
    const bool flat = fc_is_flat(taps);
    const fc_complex strongest = taps.values[fc_strongest_path(taps)];
    const float null_depth = fc_null_depth(taps);
    if (!flat)
        fc_smt_bands_respond(bands, taps);
    for (size_t i = 0; i < bands->link->carriers; i++) {
        float interference = 0;
        const fc_complex gain = flat ? strongest : band_gain(bands, i, &interference);
        const fc_complex inverse =
            fc_invert_gain(gain, interference, null_depth, &equalizer->impairments[i]);
        self->weights[i] = bands->smt->weights[i] * conjf(inverse);
    }
}

// A carrier must be turned before its real part is taken, so here the halves cannot share one
// transform. With S and D those of their sum and difference, the point is (S + conj(D)) / 2.
static void
execute(fc_equalizer* equalizer, const fc_complex* samples, uint64_t index, fc_complex* points)
{
    const one_tap* self = (const one_tap*)equalizer;
    const fc_smt_waveform* smt = self->bands->smt;
    const fc_fft* fft = smt->forward;
    const float factor = fc_smt_sign(index) / 2;
    fc_complex* difference = smt->scratch[0];
    fc_simd(fc_polyphase_fold)(smt->bank, samples, fft->in, difference);
    fc_fft_execute(fft);
    fc_simd(fc_pick)(smt->map, fft->out, self->weights, factor, points);
    fc_fft_transform(fft, difference, fft->out);
    fc_simd(fc_pick)(smt->map, fft->out, self->weights, factor, difference);
    for (size_t i = 0; i < self->bands->link->carriers; i++)
        points[i] += conjf(difference[i]);
}

fc_equalizer* fc_smt_one_tap_on(fc_pool* pool, const fc_smt_bands* bands)
{
    if (!bands)
        return NULL;
    const size_t carriers = bands->link->carriers;
    const one_tap self = {
        .base = { false,
                  FC_NEW(pool, fc_impairment, carriers),
                  fc_strongest_path,
                  design,
                  execute },
        .bands = bands,
        .weights = FC_NEW(pool, fc_complex, carriers),
    };
    return self.base.impairments && self.weights ? FC_KEEP(pool, self) : NULL;
}

fc_equalizer* fc_smt_one_tap_create(fc_pool* pool, const fbmcclip_link* link)
{
    return fc_smt_one_tap_on(pool, fc_smt_bands_create(pool, link));
}
