// SPDX-License-Identifier: GPL-3.0-or-later
// The view that SMT's equalizers take: in a transform as long as the pulse, K N bins, carrier k
// occupies a short band around bin K k. PHYDYAS fills 2K - 1 bins.
#pragma once

#include "equalizer/equalizer.h"
#include "waveform/smt.h"

typedef struct {
    const fbmcclip_link* link;
    fc_smt_waveform* smt;
    fc_fft* fft;
    size_t width;      ///< Bins in a band.
    uint32_t* starts;  ///< For each carrier, the first bin of its band.
    fc_complex* shape; ///< The pulse's spectrum over a band, scaled to unit energy.

    /// The last transform, followed by a copy of its start, so that no band wraps around.
    fc_complex* spectrum;
} fc_smt_bands;

/// A band padded to whole vectors holds a multiple of this many bins.
#define FC_BAND_STEP (FC_MAX_WIDTH / 2)

fc_smt_bands* fc_smt_bands_create(fc_pool* pool, const fbmcclip_link* link);

/// Transforms fft->in into `spectrum`.
void fc_smt_bands_transform(const fc_smt_bands* bands);

/// Puts the channel's response into `spectrum`, timed to its strongest path.
void fc_smt_bands_respond(const fc_smt_bands* bands, fbmcclip_taps taps);

/// Whether the channel has a single path, and so the same gain everywhere.
bool fc_is_flat(fbmcclip_taps taps);

/// The one-tap equalizer on bands that exist already.
fc_equalizer* fc_smt_one_tap_on(fc_pool* pool, const fc_smt_bands* bands);

/// out[i] = the real part of the sum over band i of spectrum * conj(weights). Each carrier has
/// `stride` weights, and both tables are padded with zeros to a multiple of FC_MAX_WIDTH carriers.
FC_DECLARE_LOOP(void,
                fc_gather_bands,
                const fc_smt_bands* bands,
                const fc_complex* weights,
                size_t stride,
                float* out);
