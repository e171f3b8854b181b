// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/arrays.h"
#include "simd/vector_math.h"

#include <float.h>

void fc_this_path(fc_scale)(const fc_complex* in, fc_complex factor, fc_complex* out, size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS)
        fc_store_pairs(out + at, fc_scaled(fc_load_pairs(in + at, n), factor), n);
}

void fc_this_path(fc_add_scaled)(const fc_complex* in,
                                 fc_complex factor,
                                 fc_complex* out,
                                 size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec added = fc_scaled(fc_load_pairs(in + at, n), factor);
        fc_store_pairs(out + at, fc_load_pairs(out + at, n) + added, n);
    }
}

void fc_this_path(fc_combine)(const fc_term* terms, fc_complex* out, size_t count)
{
    const fc_term a = terms[0], b = terms[1];
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec x = fc_load_pairs(a.items + at, n), y = fc_load_pairs(b.items + at, n);
        const fc_vec quadrature = x * cimagf(a.factor) + y * cimagf(b.factor);
        fc_store_pairs(
            out + at, x * crealf(a.factor) + y * crealf(b.factor) + fc_times_j(quadrature), n);
    }
}

void fc_this_path(fc_add_constant)(fc_complex* items, fc_complex constant, size_t count)
{
    for (size_t i = 0; constant != 0 && i < count; i++)
        items[i] += constant;
}

fc_complex fc_this_path(fc_complex_total)(const fc_complex* in, size_t count)
{
    fc_vec total = { 0 };
    FC_FOR_PIECES (at, n, count, FC_PAIRS)
        total += fc_load_pairs(in + at, n);
    return fc_sum_of_pairs(total);
}

float fc_this_path(fc_total)(const float* in, size_t count)
{
    fc_vec total = { 0 };
    FC_FOR_PIECES (at, n, count, FC_WIDTH)
        total += fc_load_some(in + at, n);
    return fc_sum(total);
}

float fc_this_path(fc_dot)(const float* a, const float* b, size_t count)
{
    fc_vec total = { 0 };
    FC_FOR_PIECES (at, n, count, FC_WIDTH)
        total += fc_load_some(a + at, n) * fc_load_some(b + at, n);
    return fc_sum(total);
}

void fc_this_path(fc_copy_finite)(const fc_complex* in, fc_complex* out, size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec z = fc_load_pairs(in + at, n);
        fc_store_pairs(out + at, fc_where(fc_powers(z) <= FLT_MAX, z), n);
    }
}

void fc_this_path(fc_correlate)(const fc_complex* a,
                                const fc_complex* b,
                                size_t count,
                                fc_correlation* sums)
{
    const size_t stretch = 1024; // Short enough to sum in single precision.
    FC_FOR_PIECES (start, length, count, stretch) {
        fc_vec real = { 0 }, imaginary = { 0 }, energy_a = { 0 }, energy_b = { 0 };
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_vec x = fc_load_pairs(a + start + at, n);
            const fc_vec y = fc_load_pairs(b + start + at, n);
            real += x * y;
            imaginary += x * fc_times_j(y);
            energy_a += x * x;
            energy_b += y * y;
        }
        sums->cross_real += fc_sum(real);
        sums->cross_imaginary += fc_sum(imaginary);
        sums->energy_a += fc_sum(energy_a);
        sums->energy_b += fc_sum(energy_b);
    }
}

float fc_this_path(fc_peak_power)(const fc_complex* in, size_t count)
{
    fc_vec peaks = { 0 };
    FC_FOR_PIECES (at, n, count, FC_PAIRS)
        peaks = fc_larger(fc_powers(fc_load_pairs(in + at, n)), peaks);
    return fc_largest(peaks);
}

// It moves floats as integers, one by one, which is as fast as the cache allows. Volatile
// keeps the compiler from building vectors lane by lane, which is slower.
typedef volatile uint32_t word __attribute__((may_alias));

void fc_this_path(fc_gather)(const float* in, const uint32_t* places, float* out, size_t count)
{
    FC_UNROLL
    for (size_t i = 0; i < count; i++)
        ((word*)out)[i] = ((const word*)in)[places[i]];
}

/// Vectors whose sums grow side by side, so that none waits for its last addition.
enum { ABREAST = 4 };

FC_INLINE void convolve_vectors(const fc_complex* in,
                                const fc_path* paths,
                                size_t path_count,
                                fc_complex* out,
                                size_t vectors,
                                size_t n)
{
    fc_vec by_real[ABREAST] = { 0 }, by_imaginary[ABREAST] = { 0 };
    for (const fc_path* path = paths; path < paths + path_count; path++) {
        FC_UNROLL
        for (size_t i = 0; i < vectors; i++) {
            const fc_vec z = fc_in_register(fc_load_pairs(in + i * FC_PAIRS - path->delay, n));
            by_real[i] += z * crealf(path->gain);
            by_imaginary[i] += z * cimagf(path->gain);
        }
    }
    FC_UNROLL
    for (size_t i = 0; i < vectors; i++)
        fc_store_pairs(out + i * FC_PAIRS, by_real[i] + fc_times_j(by_imaginary[i]), n);
}

void fc_this_path(fc_convolve)(
    const fc_complex* in, const fc_path* paths, size_t path_count, fc_complex* out, size_t count)
{
    size_t done = 0;
    for (; done + ABREAST * FC_PAIRS <= count; done += ABREAST * FC_PAIRS)
        convolve_vectors(in + done, paths, path_count, out + done, ABREAST, FC_PAIRS);
    FC_FOR_PIECES (at, n, count - done, FC_PAIRS)
        convolve_vectors(in + done + at, paths, path_count, out + done + at, 1, n);
}
