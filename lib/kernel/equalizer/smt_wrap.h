// SPDX-License-Identifier: GPL-3.0-or-later
// What a band's sums miss of frequency spreading: they take an echo to wrap around the transform's
// window, where it really brings in other samples. That matters once an equalizer lifts single bins
// so far that its filter no longer tapers off, as it does near a null at a high SNR.
#pragma once

#include "equalizer/smt_bands.h"

typedef struct {
    const fc_smt_bands* bands;
    fc_complex* coupling; ///< For bins b and c of a band: shape[c] / (M (1 - exp(-j (w_b - w_c)))).
    fc_complex* coupling_sums; ///< Those, summed over c.

    // Tables as the bands', of transforms over the delay d from the timing, or the lag t:
    fc_complex* signed_taps; ///< Of sign(d) h[d].
    fc_complex* moments;     ///< Of |d| h[d] / M.
    fc_complex*
        correlations; ///< Of (|t| + sign(t)) R[t] / 2, with R the channel's autocorrelation.

    fc_band_change* changes; ///< For each carrier.
} fc_smt_wrap;

fc_smt_wrap* fc_smt_wrap_create(fc_pool* pool, const fc_smt_bands* bands);

/// Call it once the bands have responded to these taps, and have their equalizer.
const fc_band_change*
fc_smt_wrap_execute(const fc_smt_wrap* wrap, fbmcclip_taps taps, size_t delay);

/// Fills `changes` from the tables.
FC_DECLARE_LOOP(void, fc_sum_wrapped, const fc_smt_wrap* wrap);
