// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/filters.h"

#include "simd/vector_complex.h"

/// Sums that grow side by side, so that none waits for its last addition.
enum { CHAINS = 4 };

void fc_this_path(fc_times_conjugate)(const fc_complex* a,
                                      const fc_complex* b,
                                      fc_complex* out,
                                      size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec conjugate = fc_conjugate(fc_load_pairs(b + at, n));
        fc_store_pairs(out + at, fc_multiply(fc_load_pairs(a + at, n), conjugate), n);
    }
}

void fc_this_path(fc_add_image)(const fc_complex* in,
                                fc_complex factor,
                                fc_complex* out,
                                size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec z = fc_load_pairs(in + at, n);
        fc_store_pairs(out + at, z + fc_scaled(fc_conjugate(z), factor), n);
    }
}

FC_INLINE void multiply_at_lags(
    const fc_complex* a, const fc_complex* b, size_t count, fc_complex* products, size_t lags)
{
    fc_vec real[CHAINS] = { 0 }, imaginary[CHAINS] = { 0 };
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec x = fc_load_pairs(a + at, n), quadrature = fc_times_j(x);
        FC_UNROLL
        for (size_t lag = 0; lag < lags; lag++) {
            const fc_vec y = fc_in_register(fc_load_pairs(b + at - lag, n));
            real[lag] += x * y;
            imaginary[lag] -= quadrature * y;
        }
    }
    FC_UNROLL
    for (size_t lag = 0; lag < lags; lag++)
        products[lag] = fc_sum(real[lag]) + I * fc_sum(imaginary[lag]);
}

void fc_this_path(fc_lag_products)(
    const fc_complex* a, const fc_complex* b, size_t count, fc_complex* products, size_t lags)
{
    size_t lag = 0;
    for (; lag + CHAINS <= lags; lag += CHAINS)
        multiply_at_lags(a, b - lag, count, products + lag, CHAINS);
    for (; lag < lags; lag++)
        multiply_at_lags(a, b - lag, count, products + lag, 1);
}

FC_INLINE void filter_vectors(const fc_complex* in,
                              const float* taps,
                              size_t tap_count,
                              fc_complex* out,
                              size_t vectors,
                              size_t n)
{
    fc_vec sums[CHAINS] = { 0 };
    for (size_t k = 0; k < tap_count; k++) {
        FC_UNROLL
        for (size_t i = 0; i < vectors; i++)
            sums[i] += taps[k] * fc_load_pairs(in + i * FC_PAIRS + k, n);
    }
    FC_UNROLL
    for (size_t i = 0; i < vectors; i++)
        fc_store_pairs(out + i * FC_PAIRS, sums[i], n);
}

void fc_this_path(fc_real_filter)(
    const fc_complex* in, const float* taps, size_t tap_count, fc_complex* out, size_t count)
{
    size_t done = 0;
    for (; done + CHAINS * FC_PAIRS <= count; done += CHAINS * FC_PAIRS)
        filter_vectors(in + done, taps, tap_count, out + done, CHAINS, FC_PAIRS);
    FC_FOR_PIECES (at, n, count - done, FC_PAIRS)
        filter_vectors(in + done + at, taps, tap_count, out + done + at, 1, n);
}

// A stretch's phasor comes from double precision, and is then stepped on in single.
fc_complex fc_this_path(fc_rotate)(
    const fc_complex* in, fc_complex offset, fc_phasor phasor, fc_complex* out, size_t count)
{
    const size_t stretch = 256;
    const double complex step = cexp(I * phasor.step),
                         leap = cexp(I * phasor.step * (double)stretch);
    double complex start = phasor.gain, stride = 1;
    fc_complex fan[FC_PAIRS], offsets[FC_PAIRS];
    for (size_t i = 0; i < FC_PAIRS; i++, stride *= step) {
        fan[i] = (fc_complex)stride;
        offsets[i] = offset;
    }
    fc_vec total = { 0 };
    FC_FOR_PIECES (first, length, count, stretch) {
        fc_vec phasors = fc_scaled(fc_load(fan), (fc_complex)start);
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_vec z =
                fc_multiply(fc_load_pairs(in + first + at, n) - fc_load_pairs(offsets, n), phasors);
            fc_store_pairs(out + first + at, z, n);
            total += z;
            phasors = fc_scaled(phasors, (fc_complex)stride);
        }
        start *= leap;
    }
    return fc_sum_of_pairs(total);
}
