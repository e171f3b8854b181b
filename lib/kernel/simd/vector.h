// SPDX-License-Identifier: GPL-3.0-or-later
// Vector types and moves for *_loops.c. The build sets FC_PATH, and FC_WIDTH to the floats in a
// vector. Complex numbers stay interleaved, as FFTW and GNU Radio have them: FC_PAIRS to a vector.
#pragma once

#include "simd/dispatch.h"

#include <string.h>
#ifdef __x86_64__
#include <immintrin.h>
#endif

#define FC_PASTE(a, b) a##_##b
#define FC_JOIN(a, b) FC_PASTE(a, b)
#define fc_this_path(name) FC_JOIN(name, FC_PATH)
#define FC_PAIRS (FC_WIDTH / 2)

typedef float fc_vec __attribute__((vector_size(4 * FC_WIDTH)));
typedef int32_t fc_ivec __attribute__((vector_size(4 * FC_WIDTH)));
typedef uint32_t fc_uvec __attribute__((vector_size(4 * FC_WIDTH)));
typedef float fc_loose_vec __attribute__((vector_size(4 * FC_WIDTH), aligned(4), may_alias));

#define FC_FOUR(f, i) f(i), f((i) + 1), f((i) + 2), f((i) + 3)
#if FC_WIDTH == 16
#define FC_LANES(f) FC_FOUR(f, 0), FC_FOUR(f, 4), FC_FOUR(f, 8), FC_FOUR(f, 12)
#define FC_X86(operation) _mm512_##operation##_ps
#elif FC_WIDTH == 8
#define FC_LANES(f) FC_FOUR(f, 0), FC_FOUR(f, 4)
#define FC_X86(operation) _mm256_##operation##_ps
#else
#define FC_LANES(f) FC_FOUR(f, 0)
#define FC_X86(operation) _mm_##operation##_ps
#endif

/// Lane i of the result is lane source(i) of `a` followed by `b`.
#ifdef __clang__
#define FC_SHUFFLE(a, b, source) __builtin_shufflevector(a, b, FC_LANES(source))
#else
#define FC_SHUFFLE(a, b, source) __builtin_shuffle(a, b, (fc_ivec){ FC_LANES(source) })
#endif

/// Steps `at` through `count` items, `step` at a time; `n` is `step` but for the last, short piece.
/// One body serves both, so a result does not depend on where in a call its item falls.
#define FC_FOR_PIECES(at, n, count, step) \
    for (size_t at = 0, n = 0; at < (count) && (n = fc_min(step, (count)-at)); at += (step))

FC_INLINE fc_vec fc_splat(float value) { return value - (fc_vec){ 0 }; }
FC_INLINE fc_vec fc_load(const void* from) { return *(const fc_loose_vec*)from; }
FC_INLINE void fc_store(void* to, fc_vec value) { *(fc_loose_vec*)to = value; }

/// Loads `floats` lanes, and zeros the rest.
FC_INLINE fc_vec fc_load_some(const void* from, size_t floats)
{
    if (__builtin_expect(floats >= FC_WIDTH, 1))
        return fc_load(from);
#if FC_WIDTH == 16
    return _mm512_maskz_loadu_ps((__mmask16)((1U << floats) - 1), from);
#else
    fc_vec value = { 0 };
    memcpy(&value, from, floats * sizeof(float));
    return value;
#endif
}

FC_INLINE void fc_store_some(void* to, fc_vec value, size_t floats)
{
    if (__builtin_expect(floats >= FC_WIDTH, 1)) {
        fc_store(to, value);
        return;
    }
#if FC_WIDTH == 16
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << floats) - 1), value);
#else
    const fc_vec copy = value;
    memcpy(to, &copy, floats * sizeof(float));
#endif
}

FC_INLINE fc_vec fc_load_pairs(const fc_complex* from, size_t n)
{
    return fc_load_some(from, 2 * n);
}

FC_INLINE void fc_store_pairs(fc_complex* to, fc_vec value, size_t n)
{
    fc_store_some(to, value, 2 * n);
}

/// Four floats from each of the first FC_WIDTH / 4 places, which count floats.
FC_INLINE fc_vec fc_load_fours(const void* table, const uint32_t* places)
{
#define FC_ENTRY(i) ((const float*)table + places[i])
#if FC_WIDTH == 16
    const __m256 low = _mm256_loadu2_m128(FC_ENTRY(1), FC_ENTRY(0));
    return _mm512_insertf32x8(
        _mm512_castps256_ps512(low), _mm256_loadu2_m128(FC_ENTRY(3), FC_ENTRY(2)), 1);
#elif FC_WIDTH == 8
    return _mm256_loadu2_m128(FC_ENTRY(1), FC_ENTRY(0));
#else
    return fc_load(FC_ENTRY(0));
#endif
}

typedef struct {
    fc_vec first, second;
} fc_columns;

/// Two complex numbers from each of FC_PAIRS places.
FC_INLINE fc_columns fc_look_up(const void* table, const uint32_t* places)
{
#define FC_FIRST_COLUMN(i) (2 * (i) - (i) % 2)
#define FC_SECOND_COLUMN(i) (FC_FIRST_COLUMN(i) + 2)
    const fc_vec low = fc_load_fours(table, places);
    const fc_vec high = fc_load_fours(table, places + FC_PAIRS / 2);
    return (fc_columns){ FC_SHUFFLE(low, high, FC_FIRST_COLUMN),
                         FC_SHUFFLE(low, high, FC_SECOND_COLUMN) };
}

/// `value` where a comparison held, else 0.
FC_INLINE fc_vec fc_where(fc_ivec held, fc_vec value) { return (fc_vec)(held & (fc_ivec)value); }

/// Zeros all but that many.
FC_INLINE fc_vec fc_first_lanes(fc_vec value, size_t floats)
{
    if (__builtin_expect(floats >= FC_WIDTH, 1))
        return value;
    return fc_where((fc_ivec){ FC_LANES((int32_t)) } < (int32_t)floats, value);
}

FC_INLINE fc_vec fc_select(fc_ivec held, fc_vec yes, fc_vec no)
{
    return (fc_vec)((held & (fc_ivec)yes) | (~held & (fc_ivec)no));
}

#define FC_EVEN(i) (2 * (i))
#define FC_ODD(i) (2 * (i) + 1)
#define FC_ZIP_LOW(i) ((i) / 2 + (i) % 2 * FC_WIDTH)
#define FC_ZIP_HIGH(i) (FC_ZIP_LOW(i) + FC_PAIRS)
#define FC_PARTNER(i) ((i) ^ 1)
#define FC_REAL_PART(i) ((i) & ~1)
#define FC_IMAGINARY_PART(i) ((i) | 1)
#define FC_PAIRS_REVERSED(i) ((i) ^ (FC_WIDTH - 2))
#define FC_PLUS_MINUS(i) ((i) % 2 ? -1.0F : 1.0F)

FC_INLINE fc_vec fc_evens(fc_vec a, fc_vec b) { return FC_SHUFFLE(a, b, FC_EVEN); }
FC_INLINE fc_vec fc_odds(fc_vec a, fc_vec b) { return FC_SHUFFLE(a, b, FC_ODD); }
FC_INLINE fc_vec fc_zip_low(fc_vec a, fc_vec b) { return FC_SHUFFLE(a, b, FC_ZIP_LOW); }
FC_INLINE fc_vec fc_zip_high(fc_vec a, fc_vec b) { return FC_SHUFFLE(a, b, FC_ZIP_HIGH); }
FC_INLINE fc_vec fc_swap_parts(fc_vec z) { return FC_SHUFFLE(z, z, FC_PARTNER); }
FC_INLINE fc_vec fc_reverse_pairs(fc_vec z) { return FC_SHUFFLE(z, z, FC_PAIRS_REVERSED); }
FC_INLINE fc_vec fc_conjugate(fc_vec z) { return z * (fc_vec){ FC_LANES(FC_PLUS_MINUS) }; }
FC_INLINE fc_vec fc_times_j(fc_vec z) { return fc_swap_parts(fc_conjugate(z)); }

// Within each four lanes, and then of whole fours: the shuffles that every path has cheaply.
#define FC_NEAR_LOW(i) (((i) & ~3) + (i) % 4 / 2 + (i) % 2 * FC_WIDTH)
#define FC_NEAR_HIGH(i) (FC_NEAR_LOW(i) + 2)
#define FC_EVEN_FOURS(i) (2 * ((i) & ~3) + (i) % 4)
#define FC_ODD_FOURS(i) (FC_EVEN_FOURS(i) + 4)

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
#elif FC_WIDTH == 8
    const fc_vec values = _mm256_castps128_ps256(_mm_loadu_ps(from));
#else
    const fc_vec values = { from[0], from[1] };
#endif
    return FC_SHUFFLE(values, values, FC_HALVED);
}

/// Loads up to FC_WIDTH complex numbers: the real parts, and the imaginary ones.
FC_INLINE fc_columns fc_load_parts(const fc_complex* from, size_t n)
{
    const fc_vec low = fc_load_pairs(from, n);
    const fc_vec high = n > FC_PAIRS ? fc_load_pairs(from + FC_PAIRS, n - FC_PAIRS) : (fc_vec){ 0 };
    return (fc_columns){ fc_evens(low, high), fc_odds(low, high) };
}

FC_INLINE fc_vec fc_multiply(fc_vec a, fc_vec b)
{
    return a * FC_SHUFFLE(b, b, FC_REAL_PART) + fc_times_j(a) * FC_SHUFFLE(b, b, FC_IMAGINARY_PART);
}

FC_INLINE fc_vec fc_scaled(fc_vec z, fc_complex factor)
{
    return z * crealf(factor) + fc_times_j(z) * cimagf(factor);
}

/// |z|^2 in both lanes of each pair.
FC_INLINE fc_vec fc_powers(fc_vec z)
{
    const fc_vec squares = z * z;
    return squares + fc_swap_parts(squares);
}

FC_INLINE float fc_sum(fc_vec value)
{
    FC_UNROLL
    for (int lanes = FC_WIDTH; lanes > 1; lanes /= 2)
        value = fc_evens(value, value) + fc_odds(value, value);
    return value[0];
}
