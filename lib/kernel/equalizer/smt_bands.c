// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizer/smt_bands.h"

#include <math.h>
#include <string.h>

/// What a band may leave out of the pulse's energy: -60 dB, below SMT's own interference.
static const double NEGLECTED = 1e-6;

/// A pulse that ends abruptly has a long skirt; a band stops this many carriers from its center.
static const size_t MOST_CARRIERS = 7;

/// Finds how many bins a band needs, given the pulse's spectrum, whose energy is the size.
static size_t band_width(const fc_fft* fft, size_t overlap)
{
    double held = fc_norm(fft->out[0]);
    size_t side = 0;
    while (side < MOST_CARRIERS * overlap && held < (1 - NEGLECTED) * (double)fft->size)
        held += 2 * fc_norm(fft->out[++side]);
    return 2 * side + 1;
}

fc_smt_bands* fc_smt_bands_create(fc_pool* pool, const fbmcclip_link* link)
{
    fc_smt_waveform* smt = (fc_smt_waveform*)fc_waveform_create(pool, link);
    fc_fft* fft = smt ? fc_fft_create(pool, smt->bank.overlap * smt->bank.size, FC_FORWARD) : NULL;
    if (!fft)
        return NULL;
    for (size_t i = 0; i < fft->size; i++)
        fft->in[i] = smt->bank.pulse[i];
    fc_fft_execute(fft);

    const size_t width = band_width(fft, smt->bank.overlap);
    const fc_smt_bands bands = {
        .link = link,
        .smt = smt,
        .fft = fft,
        .width = width,
        .starts = FC_NEW(pool, uint32_t, fc_round_up(link->carriers, FC_MAX_WIDTH)),
        .shape = FC_NEW(pool, fc_complex, width),
        .spectrum = FC_NEW(pool, fc_complex, fft->size + fc_round_up(width, FC_BAND_STEP)),
    };
    if (!bands.starts || !bands.shape || !bands.spectrum)
        return NULL;
    const int64_t side = (int64_t)width / 2, spacing = (int64_t)smt->bank.overlap;
    for (int64_t bin = -side; bin <= side; bin++)
        bands.shape[side + bin] = fft->out[fc_wrap(bin, fft->size)] / sqrtf((float)fft->size);
    for (size_t i = 0; i < link->carriers; i++)
        bands.starts[i] = (uint32_t)fc_wrap(spacing * link->bins[i] - side, fft->size);
    return FC_KEEP(pool, bands);
}

void fc_smt_bands_transform(const fc_smt_bands* bands)
{
    fc_fft_transform(bands->fft, bands->fft->in, bands->spectrum);
    memcpy(bands->spectrum + bands->fft->size, bands->spectrum, bands->width * sizeof(fc_complex));
}

void fc_smt_bands_respond(const fc_smt_bands* bands, fbmcclip_taps taps)
{
    const size_t size = bands->fft->size, strongest = fc_strongest_path(taps);
    fc_complex* in = bands->fft->in;
    memset(in, 0, size * sizeof *in);
    memcpy(in, taps.values + strongest, (taps.count - strongest) * sizeof *in);
    memcpy(in + size - strongest, taps.values, strongest * sizeof *in);
    fc_smt_bands_transform(bands);
}

bool fc_is_flat(fbmcclip_taps taps)
{
    size_t paths = 0;
    for (size_t i = 0; i < taps.count; i++)
        paths += taps.values[i] != 0;
    return paths == 1;
}
