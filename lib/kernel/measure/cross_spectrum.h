// SPDX-License-Identifier: GPL-3.0-or-later
// Welch's averaged spectra of a signal and its reference, and what they tell of a band.
// Frequencies are shares of the sample rate.
#pragma once

#include "dsp/fft.h"

/// To each side. Beyond it, the window's side lobes are below -89 dB.
#define FC_SPECTRUM_LOBE_BINS 4

/// Sums over the segments, with DC in the middle.
typedef struct {
    size_t size;
    double *power, *reference_power;
    double _Complex* cross; ///< The signal times the reference's conjugate.

    const fc_fft* fft;
    fc_complex* reference_bins;
    float* window;
    size_t window_length;
} fc_cross_spectrum;

fc_cross_spectrum* fc_cross_spectrum_create(fc_pool* pool, size_t size);

/// Replaces the sums. `reference` may be NULL. Fewer samples than bins make one short segment.
void fc_cross_spectrum_measure(fc_cross_spectrum* spectrum,
                               const fc_complex* signal,
                               const fc_complex* reference,
                               size_t count);

/// The signal's. A bin at an edge counts in part.
double fc_cross_spectrum_power(const fc_cross_spectrum* spectrum, double low, double high);

/// The RMS error over the reference's RMS, after the best complex gain and the best delay within
/// about a sample. NaN if either is silent.
double fc_cross_spectrum_evm(const fc_cross_spectrum* spectrum, double low, double high);
