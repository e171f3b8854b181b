// SPDX-License-Identifier: GPL-3.0-or-later
// Filters, correlators and mixers.
#pragma once

#include "simd/arrays.h"

static inline float fc_energy(const fc_complex* samples, size_t count)
{
    return fc_simd(fc_dot)((const float*)samples, (const float*)samples, 2 * count);
}

/// The index of the first of the strongest taps.
static inline size_t fc_strongest_path(fbmcclip_taps taps)
{
    const float* parts = (const float*)taps.values;
    size_t strongest = 0;
    float most = 0;
    for (size_t i = 0; i < taps.count; i++) {
        const float power = parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
        if (power > most) {
            most = power;
            strongest = i;
        }
    }
    return strongest;
}

/// out[i] = a[i] * conj(b[i])
FC_DECLARE_LOOP(void,
                fc_times_conjugate,
                const fc_complex* a,
                const fc_complex* b,
                fc_complex* out,
                size_t count);

/// out = in + factor * conj(in): the image that a mixer adds whose I and Q are out of balance.
FC_DECLARE_LOOP(
    void, fc_add_image, const fc_complex* in, fc_complex factor, fc_complex* out, size_t count);

/// products[lag] = the sum over i of a[i] * conj(b[i - lag]), so `b` must have a past.
FC_DECLARE_LOOP(void,
                fc_lag_products,
                const fc_complex* a,
                const fc_complex* b,
                size_t count,
                fc_complex* products,
                size_t lags);

/// out[i] = the sum over k of taps[k] * in[i + k]. Not in place.
FC_DECLARE_LOOP(void,
                fc_real_filter,
                const fc_complex* in,
                const float* taps,
                size_t tap_count,
                fc_complex* out,
                size_t count);

/// gain * exp(j * step * i)
typedef struct {
    fc_complex gain;
    double step; ///< Radians a sample.
} fc_phasor;

/// out[i] = (in[i] - offset) * the phasor. Returns the sum of the output.
FC_DECLARE_LOOP(fc_complex,
                fc_rotate,
                const fc_complex* in,
                fc_complex offset,
                fc_phasor phasor,
                fc_complex* out,
                size_t count);
