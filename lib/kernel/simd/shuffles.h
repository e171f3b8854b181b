// SPDX-License-Identifier: GPL-3.0-or-later
// Moves between the lanes of vectors. Every path has two kinds cheaply: those within each four
// lanes, and those of whole fours. Any other takes AVX2 several slow steps.
#pragma once

#include "simd/vector.h"

/// Lane i of the result is lane source(i) of `a` followed by `b`.
#ifdef __clang__
#define FC_SHUFFLE(a, b, source) __builtin_shufflevector(a, b, FC_LANES(source))
#else
#define FC_SHUFFLE(a, b, source) __builtin_shuffle(a, b, (fc_ivec){ FC_LANES(source) })
#endif

/// Lane i of the result is eight[index[i]].
FC_INLINE fc_vec fc_pick_of_eight(const float* eight, fc_ivec index)
{
#if FC_WIDTH == 16
    return _mm512_permutexvar_ps((__m512i)index, _mm512_castps256_ps512(_mm256_loadu_ps(eight)));
#elif FC_WIDTH == 8
    return _mm256_permutevar8x32_ps(fc_load(eight), (__m256i)index);
#else
    return (fc_vec){ eight[index[0]], eight[index[1]], eight[index[2]], eight[index[3]] };
#endif
}

/// Lane i of the result is lane index[i] of `x`.
FC_INLINE fc_vec fc_pick_lanes(fc_vec x, fc_ivec index)
{
#if FC_WIDTH == 16
    return _mm512_permutexvar_ps((__m512i)index, x);
#elif FC_WIDTH == 8
    return _mm256_permutevar8x32_ps(x, (__m256i)index);
#else
    return (fc_vec){ x[index[0]], x[index[1]], x[index[2]], x[index[3]] };
#endif
}

#define FC_EVEN(i) (2 * (i))
#define FC_ODD(i) (2 * (i) + 1)
#define FC_ZIP_LOW(i) ((i) / 2 + (i) % 2 * FC_WIDTH)
#define FC_ZIP_HIGH(i) (FC_ZIP_LOW(i) + FC_WIDTH / 2)

// The same within each four lanes, and then of whole fours.
#define FC_NEAR_EVEN(i) (((i) & ~3) + (i) % 2 * 2 + (i) % 4 / 2 * FC_WIDTH)
#define FC_NEAR_ODD(i) (FC_NEAR_EVEN(i) + 1)
#define FC_NEAR_LOW(i) (((i) & ~3) + (i) % 4 / 2 + (i) % 2 * FC_WIDTH)
#define FC_NEAR_HIGH(i) (FC_NEAR_LOW(i) + 2)
#define FC_EVEN_FOURS(i) (2 * ((i) & ~3) + (i) % 4)
#define FC_ODD_FOURS(i) (FC_EVEN_FOURS(i) + 4)

#if FC_WIDTH == 8
/// Swaps the second and the third quarter.
FC_INLINE fc_vec fc_swap_middle(fc_vec x)
{
    return (fc_vec)_mm256_permute4x64_pd((__m256d)x, 0xd8);
}

FC_INLINE fc_vec fc_evens(fc_vec a, fc_vec b)
{
    return fc_swap_middle(FC_SHUFFLE(a, b, FC_NEAR_EVEN));
}
FC_INLINE fc_vec fc_odds(fc_vec a, fc_vec b)
{
    return fc_swap_middle(FC_SHUFFLE(a, b, FC_NEAR_ODD));
}
#else
FC_INLINE fc_vec fc_evens(fc_vec a, fc_vec b) { return FC_SHUFFLE(a, b, FC_EVEN); }
FC_INLINE fc_vec fc_odds(fc_vec a, fc_vec b) { return FC_SHUFFLE(a, b, FC_ODD); }
#endif

FC_INLINE fc_vec fc_zip_low(fc_vec a, fc_vec b) { return FC_SHUFFLE(a, b, FC_ZIP_LOW); }
FC_INLINE fc_vec fc_zip_high(fc_vec a, fc_vec b) { return FC_SHUFFLE(a, b, FC_ZIP_HIGH); }

/// Of FC_WIDTH vectors, in place.
FC_INLINE void fc_transpose(fc_vec* lines)
{
    FC_UNROLL
    for (size_t i = 0; i < FC_WIDTH; i += 4) {
        const fc_vec a = FC_SHUFFLE(lines[i], lines[i + 2], FC_NEAR_LOW);
        const fc_vec b = FC_SHUFFLE(lines[i + 1], lines[i + 3], FC_NEAR_LOW);
        const fc_vec c = FC_SHUFFLE(lines[i], lines[i + 2], FC_NEAR_HIGH);
        const fc_vec d = FC_SHUFFLE(lines[i + 1], lines[i + 3], FC_NEAR_HIGH);
        lines[i] = FC_SHUFFLE(a, b, FC_NEAR_LOW);
        lines[i + 1] = FC_SHUFFLE(a, b, FC_NEAR_HIGH);
        lines[i + 2] = FC_SHUFFLE(c, d, FC_NEAR_LOW);
        lines[i + 3] = FC_SHUFFLE(c, d, FC_NEAR_HIGH);
    }
    FC_UNROLL
    for (size_t apart = 4; apart < FC_WIDTH; apart *= 2) {
        FC_UNROLL
        for (size_t pair = 0; pair < FC_WIDTH / 2; pair++) {
            const size_t i = pair + pair / apart * apart;
            const fc_vec a = lines[i], b = lines[i + apart];
            lines[i] = FC_SHUFFLE(a, b, FC_EVEN_FOURS);
            lines[i + apart] = FC_SHUFFLE(a, b, FC_ODD_FOURS);
        }
    }
}

/// Adds neighbors: lanes in the first two rounds, and fours after that.
FC_INLINE fc_vec fc_add_neighbors(fc_vec a, fc_vec b, size_t lanes_left)
{
    return lanes_left > FC_WIDTH / 4
               ? FC_SHUFFLE(a, b, FC_NEAR_EVEN) + FC_SHUFFLE(a, b, FC_NEAR_ODD)
               : FC_SHUFFLE(a, b, FC_EVEN_FOURS) + FC_SHUFFLE(a, b, FC_ODD_FOURS);
}

FC_INLINE float fc_sum(fc_vec value)
{
    FC_UNROLL
    for (size_t left = FC_WIDTH; left > 1; left /= 2)
        value = fc_add_neighbors(value, value, left);
    return value[0];
}

/// Lane i of the result is the sum of line i, for FC_WIDTH lines. It overwrites them.
FC_INLINE fc_vec fc_sums(fc_vec* lines)
{
    FC_UNROLL
    for (size_t left = FC_WIDTH; left > 1; left /= 2) {
        FC_UNROLL
        for (size_t i = 0; i < left / 2; i++)
            lines[i] = fc_add_neighbors(lines[2 * i], lines[2 * i + 1], left);
    }
    return lines[0];
}
