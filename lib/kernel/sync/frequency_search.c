// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/frequency_search.h"

#include "dsp/correlation.h"
#include "dsp/fft.h"
#include "dsp/filters.h"

#include <math.h>
#include <string.h>

struct fc_frequency_search {
    size_t chirp;
    size_t reach;   ///< Bins to either side.
    fc_fft* padded; ///< Of two chirps' length, the second half being zeros.
    fc_fft* inverse;
    fc_complex* product;
    fc_complex* known;   ///< The transform of the preamble's.
    fc_complex* matches; ///< For each shift, twice over.
};

/// Writes the transform of the product. Divides by the energy on the way, so that no gain
/// overflows it.
static void
multiply_spectra(const fc_frequency_search* self, const fc_complex* samples, fc_complex* out)
{
    const fc_fft* fft = self->padded;
    memcpy(fft->in, samples, self->chirp * sizeof *samples);
    fc_fft_execute(fft);
    fc_simd(fc_scale)(fft->out, 1 / fc_energy(samples, self->chirp), self->product, fft->size);
    memcpy(fft->in, samples + self->chirp, self->chirp * sizeof *samples);
    fc_fft_execute(fft);
    fc_simd(fc_times_conjugate)(self->product, fft->out, self->product, fft->size);
    fc_fft_transform(fft, self->product, out);
}

fc_frequency_search* fc_frequency_search_create(fc_pool* pool, const fc_sync_config* config)
{
    const size_t size = 2 * config->chirp;
    const fc_complex* preamble = fc_preamble_create(pool, config, 0, false);
    const fc_frequency_search self = {
        .chirp = config->chirp,
        .reach =
            (size_t)lround(fmin(1.5 * config->most_offset, config->bandwidth / 3) * (double)size) +
            2,
        .padded = fc_fft_create(pool, size, FC_FORWARD),
        .inverse = fc_fft_create(pool, size, FC_INVERSE),
        .product = FC_NEW(pool, fc_complex, size),
        .known = FC_NEW(pool, fc_complex, size),
        .matches = FC_NEW(pool, fc_complex, 2 * size),
    };
    if (fc_pool_failed(pool))
        return NULL;
    multiply_spectra(&self, preamble, self.known);
    return FC_KEEP(pool, self);
}

double
fc_frequency_search_execute(fc_frequency_search* search, const fc_complex* samples, double near)
{
    const fc_fft* inverse = search->inverse;
    const size_t size = inverse->size;
    multiply_spectra(search, samples, inverse->in);
    fc_simd(fc_times_conjugate)(inverse->in, search->known, inverse->in, size);
    fc_fft_transform(inverse, inverse->in, search->matches);
    memcpy(search->matches + size, search->matches, size * sizeof *search->matches);

    const int64_t lowest = llround(near * (double)size) - (int64_t)search->reach;
    const fc_complex* matches = search->matches + fc_wrap(lowest, size);
    const size_t best =
        1 + fc_strongest_path((fbmcclip_taps){ matches + 1, 2 * search->reach - 1 });
    const double rough = (double)(lowest + (int64_t)best) + fc_peak_between(matches + best);
    // Each bin of offset rotates the second chirp by pi against the first.
    const double rest = -carg(matches[best] * cexp(I * FC_PI * rough)) / FC_PI;
    return (rough + (isfinite(rest) ? rest : 0)) / (double)size;
}
