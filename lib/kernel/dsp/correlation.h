// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/arrays.h"

#include <math.h>

static inline fc_correlation
fc_correlation_of(const fc_complex* a, const fc_complex* b, size_t count)
{
    fc_correlation sums = { 0 };
    fc_simd(fc_correlate)(a, b, count, &sums);
    return sums;
}

static inline double complex fc_cross_of(fc_correlation sums)
{
    return sums.cross_real + I * sums.cross_imaginary;
}

/// The top of the parabola through a correlation's peak and its neighbors, in steps from the peak.
static inline float fc_peak_between(const fc_complex* peak)
{
    const float low = cabsf(peak[-1]), high = cabsf(peak[1]);
    const float bend = 2 * cabsf(peak[0]) - low - high;
    return bend > 0 ? fmaxf(fminf((high - low) / (2 * bend), 1), -1) : 0;
}
