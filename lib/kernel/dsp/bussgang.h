// SPDX-License-Identifier: GPL-3.0-or-later
// Bussgang's view of a distortion (1952): out = gain * in + offset + a part that is uncorrelated
// with `in`.
#pragma once

#include "simd/arrays.h"

typedef struct {
    fc_complex gain;
    float distortion;  ///< The power of that part.
    fc_complex offset; ///< 0 unless `in` has a mean.
} fc_bussgang;

/// Sums over the points that came out of a replay, and those that went in.
typedef struct {
    bool has_mean; ///< Whether their constellation has one.
    size_t count;
    fc_correlation products;
    double _Complex total_out, total_in;
} fc_bussgang_sums;

void fc_bussgang_add(fc_bussgang_sums* sums,
                     const fc_complex* out,
                     const fc_complex* in,
                     size_t count);

/// By least squares. A mean on all carriers adds up to one pulse in each symbol, which is clipped
/// far harder than the rest. So it gets an offset of its own, and stays out of the gain.
fc_bussgang fc_bussgang_fit(const fc_bussgang_sums* sums);
