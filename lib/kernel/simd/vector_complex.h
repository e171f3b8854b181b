// SPDX-License-Identifier: GPL-3.0-or-later
// Complex numbers in vectors. They stay interleaved, as FFTW and GNU Radio have them.
#pragma once

#include "simd/shuffles.h"

#define FC_PAIRS (FC_WIDTH / 2)

typedef struct {
    fc_vec first, second;
} fc_columns;

FC_INLINE fc_vec fc_load_pairs(const fc_complex* from, size_t n)
{
    return fc_load_some(from, 2 * n);
}

FC_INLINE void fc_store_pairs(fc_complex* to, fc_vec value, size_t n)
{
    fc_store_some(to, value, 2 * n);
}

/// One complex number in every pair.
FC_INLINE fc_vec fc_splat_pair(const fc_complex* from)
{
    typedef uint64_t pairs __attribute__((vector_size(4 * FC_WIDTH)));
    uint64_t both;
    memcpy(&both, from, sizeof both);
    return (fc_vec)(both + (pairs){ 0 });
}

/// Up to FC_WIDTH complex numbers, as they lie.
FC_INLINE fc_columns fc_load_twice(const fc_complex* from, size_t n)
{
    return (fc_columns){ fc_load_pairs(from, n),
                         n > FC_PAIRS ? fc_load_pairs(from + FC_PAIRS, n - FC_PAIRS)
                                      : (fc_vec){ 0 } };
}

FC_INLINE void fc_store_twice(fc_complex* to, fc_vec first, fc_vec second, size_t n)
{
    fc_store_pairs(to, first, n);
    if (n > FC_PAIRS)
        fc_store_pairs(to + FC_PAIRS, second, n - FC_PAIRS);
}

/// The same, as their real parts and their imaginary ones.
FC_INLINE fc_columns fc_load_parts(const fc_complex* from, size_t n)
{
    const fc_columns z = fc_load_twice(from, n);
    return (fc_columns){ fc_evens(z.first, z.second), fc_odds(z.first, z.second) };
}

FC_INLINE void fc_store_parts(fc_complex* to, fc_vec real, fc_vec imaginary, size_t n)
{
    fc_store_twice(to, fc_zip_low(real, imaginary), fc_zip_high(real, imaginary), n);
}

/// Complex numbers from `a` and `b` in turn.
FC_INLINE fc_columns fc_zip_pairs(fc_vec a, fc_vec b)
{
#define FC_LOW_PAIRS(i) ((i) / 4 * 2 + (i) % 2 + (i) % 4 / 2 * FC_WIDTH)
#define FC_HIGH_PAIRS(i) (FC_LOW_PAIRS(i) + FC_PAIRS)
    return (fc_columns){ FC_SHUFFLE(a, b, FC_LOW_PAIRS), FC_SHUFFLE(a, b, FC_HIGH_PAIRS) };
}

/// Loads `n` floats, one for each complex number, into both lanes of its pair.
FC_INLINE fc_vec fc_load_doubled(const float* from, size_t n)
{
#define FC_HALVED(i) ((i) / 2)
    if (__builtin_expect(n < FC_PAIRS, 0)) {
        const fc_vec some = fc_load_some(from, n);
        return fc_zip_low(some, some);
    }
#if FC_WIDTH == 16
    const fc_vec values = _mm512_castps256_ps512(_mm256_loadu_ps(from));
    return FC_SHUFFLE(values, values, FC_HALVED);
#elif FC_WIDTH == 8
    return _mm256_permutevar_ps(_mm256_broadcast_ps((const __m128*)from),
                                (__m256i)(fc_ivec){ FC_LANES(FC_HALVED) });
#else
    return (fc_vec){ from[0], from[0], from[1], from[1] };
#endif
}

/// Four floats from every other of the first FC_PAIRS places, which count floats.
FC_INLINE fc_vec fc_load_fours(const void* table, const uint32_t* places)
{
#define FC_ENTRY(i) ((const float*)table + places[i])
#if FC_WIDTH == 16
    const __m256 low = _mm256_loadu2_m128(FC_ENTRY(2), FC_ENTRY(0));
    return _mm512_insertf32x8(
        _mm512_castps256_ps512(low), _mm256_loadu2_m128(FC_ENTRY(6), FC_ENTRY(4)), 1);
#elif FC_WIDTH == 8
    return _mm256_loadu2_m128(FC_ENTRY(2), FC_ENTRY(0));
#else
    return fc_load(FC_ENTRY(0));
#endif
}

/// Two complex numbers from each of FC_PAIRS places.
FC_INLINE fc_columns fc_look_up(const void* table, const uint32_t* places)
{
#define FC_FIRST_COLUMN(i) (((i) & ~2) + (i) % 4 / 2 * FC_WIDTH)
#define FC_SECOND_COLUMN(i) (FC_FIRST_COLUMN(i) + 2)
    const fc_vec even = fc_load_fours(table, places), odd = fc_load_fours(table, places + 1);
    return (fc_columns){ FC_SHUFFLE(even, odd, FC_FIRST_COLUMN),
                         FC_SHUFFLE(even, odd, FC_SECOND_COLUMN) };
}

#define FC_PARTNER(i) ((i) ^ 1)
#define FC_REAL_PART(i) ((i) & ~1)
#define FC_IMAGINARY_PART(i) ((i) | 1)
#define FC_PAIRS_REVERSED(i) ((i) ^ (FC_WIDTH - 2))
#define FC_PLUS_MINUS(i) ((i) % 2 ? -1.0F : 1.0F)

FC_INLINE fc_vec fc_swap_parts(fc_vec z) { return FC_SHUFFLE(z, z, FC_PARTNER); }
FC_INLINE fc_vec fc_conjugate(fc_vec z) { return z * (fc_vec){ FC_LANES(FC_PLUS_MINUS) }; }
FC_INLINE fc_vec fc_times_j(fc_vec z) { return fc_swap_parts(fc_conjugate(z)); }

FC_INLINE fc_vec fc_reverse_pairs(fc_vec z)
{
#if FC_WIDTH == 8
    return (fc_vec)_mm256_permute4x64_pd((__m256d)z, 0x1b);
#else
    return FC_SHUFFLE(z, z, FC_PAIRS_REVERSED);
#endif
}

FC_INLINE fc_vec fc_multiply(fc_vec a, fc_vec b)
{
    const fc_vec real = FC_SHUFFLE(b, b, FC_REAL_PART),
                 imaginary = FC_SHUFFLE(b, b, FC_IMAGINARY_PART);
#if FC_WIDTH > 4
    return FC_X86(fmaddsub)(a, real, fc_swap_parts(a) * imaginary);
#else
    return a * real + fc_times_j(a) * imaginary;
#endif
}

FC_INLINE fc_vec fc_scaled(fc_vec z, fc_complex factor)
{
    return z * crealf(factor) - fc_swap_parts(z) * fc_conjugate(fc_splat(cimagf(factor)));
}

/// |z|^2 in both lanes of each pair.
FC_INLINE fc_vec fc_powers(fc_vec z)
{
    const fc_vec squares = z * z;
    return squares + fc_swap_parts(squares);
}

FC_INLINE fc_complex fc_sum_of_pairs(fc_vec z)
{
    const fc_vec zero = { 0 };
    return fc_sum(fc_evens(z, zero)) + I * fc_sum(fc_odds(z, zero));
}
