// SPDX-License-Identifier: GPL-3.0-or-later
// Three taps for each carrier, half a symbol apart, before the real part is taken
// (Ihalainen and others 2007; Caus and others 2013, eq. 13 and 14).
//
// At f carrier spacings from its carrier, the response is
// earlier * exp(-j pi f) + middle + later * exp(j pi f). The taps make that the channel's inverse,
// or its MMSE inverse, at f = 0 and +-1/2.
#include "equalizer/smt_bands.h"
#include "simd/arrays.h"

enum { EARLIER, MIDDLE, LATER, TAPS, HALVES = TAPS + 1 };

typedef struct {
    fc_equalizer base;
    const fc_smt_bands* bands;
    fc_fft* fft;                ///< Of the channel, with a bin for every half carrier.
    fc_complex* phasors;        ///< exp(j pi f) for each bin of a band.
    fc_complex* taps[TAPS];     ///< For each carrier.
    fc_complex* halves[HALVES]; ///< Each carrier's output, from the half-symbol before a symbol on.
} three_tap;

static void fit_taps(const three_tap* self)
{
    const fc_complex* targets = self->fft->out;
    const size_t size = self->fft->size;
    for (size_t i = 0; i < self->bands->carriers; i++) {
        const int64_t bin = self->bands->bins[i];
        const size_t center = (size_t)(2 * bin + (bin < 0 ? (int64_t)size : 0));
        const fc_complex above = targets[center + 1], below = targets[(center ? center : size) - 1];
        const fc_complex middle = (above + below) / 2;
        const fc_complex even = (targets[center] - middle) / 2, odd = I * (above - below) / 4;
        self->taps[EARLIER][i] = even + odd;
        self->taps[MIDDLE][i] = middle;
        self->taps[LATER][i] = even - odd;
    }
}

static void design(fc_equalizer* equalizer, fbmcclip_taps taps, size_t delay, float noise_power)
{
    const three_tap* self = (const three_tap*)equalizer;
    const fc_smt_bands* bands = self->bands;
    const size_t carriers = bands->carriers;
    const float null_depth = fc_null_depth(taps);
    fc_place_taps(self->fft, taps, delay);
    fc_fft_execute(self->fft);
    const float floor = fc_inversion_floor(equalizer, null_depth, noise_power);
    fc_simd(fc_invert_response)(self->fft->out, floor, false, self->fft->out, self->fft->size);
    fit_taps(self);

    for (size_t bin = 0; bin < bands->width; bin++) {
        fc_complex* row = bands->equalizer + bin * carriers;
        const fc_term outer[] = { { self->taps[EARLIER], conjf(self->phasors[bin]) },
                                  { self->taps[LATER], self->phasors[bin] } };
        fc_simd(fc_combine)(outer, row, carriers);
        fc_simd(fc_add_scaled)(self->taps[MIDDLE], 1, row, carriers);
    }
    fc_smt_bands_respond(bands, taps, delay);
    fc_smt_bands_assess(bands, NULL, null_depth, equalizer->impairments);

    // Half a symbol rotates an odd carrier by pi.
    for (size_t i = 0; i < carriers; i++) {
        const float scale = bands->scales[i], outer = bands->bins[i] % 2 ? -scale : scale;
        self->taps[EARLIER][i] *= outer;
        self->taps[MIDDLE][i] *= scale;
        self->taps[LATER][i] *= outer;
    }
}

static void
execute(fc_equalizer* equalizer, const fc_complex* samples, uint64_t index, fc_complex* points)
{
    const three_tap* self = (const three_tap*)equalizer;
    const fc_smt_waveform* smt = self->bands->smt;
    const size_t carriers = self->bands->carriers;
    const fc_complex* start = samples - equalizer->margin;
    for (size_t half = 0; half < HALVES; half += 2, start += smt->bank.size) {
        fc_complex *sum = points, *difference = self->halves[half + 1];
        fc_smt_analyze_halves(smt, start, index, smt->weights, sum, difference);
        const fc_term first[] = { { sum, 1 }, { difference, 1 } };
        const fc_term second[] = { { sum, 1 }, { difference, -1 } };
        fc_simd(fc_combine)(first, self->halves[half], carriers);
        fc_simd(fc_combine)(second, self->halves[half + 1], carriers);
    }
    fc_simd(fc_filter_halves)(self->halves, self->taps, TAPS, points, carriers);
}

fc_equalizer* fc_three_tap_create(fc_pool* pool, const fc_waveform_config* config)
{
    const fc_smt_bands* bands = fc_smt_bands_create(pool, config);
    if (!bands)
        return NULL;
    const fc_polyphase bank = bands->smt->bank;
    three_tap self = {
        .base = { design,
                  execute,
                  FC_NEW(pool, fc_impairment, config->carriers),
                  .margin = bank.size / 2 },
        .bands = bands,
        .fft = fc_fft_create(pool, 2 * bank.size, FC_FORWARD),
        .phasors = FC_NEW(pool, fc_complex, bands->width),
    };
    fc_complex* rows = FC_NEW(pool, fc_complex, (TAPS + HALVES) * config->carriers);
    if (fc_pool_failed(pool))
        return NULL;
    for (size_t i = 0; i < TAPS + HALVES; i++)
        *(i < TAPS ? &self.taps[i] : &self.halves[i - TAPS]) = rows + i * config->carriers;
    for (size_t bin = 0; bin < bands->width; bin++) {
        const double offset = (double)bin - (double)(bands->width - 1) / 2;
        self.phasors[bin] = (fc_complex)cexp(I * FC_PI * offset / (double)bank.overlap);
    }
    return FC_KEEP(pool, self);
}
