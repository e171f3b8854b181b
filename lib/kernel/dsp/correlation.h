// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/arrays.h"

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
