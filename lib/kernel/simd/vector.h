// SPDX-License-Identifier: GPL-3.0-or-later
// Vector types, loads and stores for *_loops.c. The build sets FC_PATH, and FC_WIDTH to the floats
// in a vector.
#pragma once

#include "simd/dispatch.h"

#include <string.h>
#ifdef __x86_64__
#include <immintrin.h>
#endif

#define FC_PASTE(a, b) a##_##b
#define FC_JOIN(a, b) FC_PASTE(a, b)
#define fc_this_path(name) FC_JOIN(name, FC_PATH)

typedef float fc_vec __attribute__((vector_size(4 * FC_WIDTH)));
typedef int32_t fc_ivec __attribute__((vector_size(4 * FC_WIDTH)));
typedef uint32_t fc_uvec __attribute__((vector_size(4 * FC_WIDTH)));
typedef float fc_loose_vec __attribute__((vector_size(4 * FC_WIDTH), aligned(4), may_alias));
typedef uint8_t fc_lane_bytes __attribute__((vector_size(FC_WIDTH), aligned(1), may_alias));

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

/// Steps `at` through `count` items, `step` at a time; `n` is `step` but for the last, short piece.
/// One body serves both, so a result does not depend on where in a call its item falls.
#define FC_FOR_PIECES(at, n, count, step) \
    for (size_t at = 0, n = 0; at < (count) && (n = fc_min(step, (count)-at)); at += (step))

FC_INLINE fc_vec fc_splat(float value) { return value - (fc_vec){ 0 }; }
FC_INLINE fc_vec fc_load(const void* from) { return *(const fc_loose_vec*)from; }
FC_INLINE void fc_store(void* to, fc_vec value) { *(fc_loose_vec*)to = value; }

/// For a vector with several uses. GCC would load it anew for each, though a load that spans two
/// cache lines takes twice as long as the arithmetic.
FC_INLINE fc_vec fc_in_register(fc_vec value)
{
#ifdef __x86_64__
    __asm__("" : "+v"(value));
#endif
    return value;
}

FC_INLINE fc_ivec fc_lanes_below(size_t count)
{
    return (fc_ivec){ FC_LANES((int32_t)) } < (int32_t)count;
}

/// Loads `floats` lanes, and zeros the rest.
FC_INLINE fc_vec fc_load_some(const void* from, size_t floats)
{
    if (__builtin_expect(floats >= FC_WIDTH, 1))
        return fc_load(from);
#if FC_WIDTH == 16
    return _mm512_maskz_loadu_ps((__mmask16)((1U << floats) - 1), from);
#elif FC_WIDTH == 8
    return _mm256_maskload_ps(from, (__m256i)fc_lanes_below(floats));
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
#elif FC_WIDTH == 8
    _mm256_maskstore_ps(to, (__m256i)fc_lanes_below(floats), value);
#else
    const fc_vec copy = value;
    memcpy(to, &copy, floats * sizeof(float));
#endif
}

/// FC_WIDTH bytes, one to a lane.
FC_INLINE fc_ivec fc_load_bytes(const uint8_t* from)
{
#if FC_WIDTH == 8
    return (fc_ivec)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i*)from));
#else
    return __builtin_convertvector(*(const fc_lane_bytes*)from, fc_ivec);
#endif
}

/// Of lanes from 0 to 255. For AVX2, GCC would move them one by one.
FC_INLINE void fc_store_bytes(uint8_t* to, fc_ivec value)
{
#if FC_WIDTH == 8
    const __m128i shorts = _mm_packs_epi32(_mm256_castsi256_si128((__m256i)value),
                                           _mm256_extracti128_si256((__m256i)value, 1));
    _mm_storel_epi64((__m128i*)to, _mm_packus_epi16(shorts, shorts));
#else
    *(fc_lane_bytes*)to = __builtin_convertvector(value, fc_lane_bytes);
#endif
}

/// `value` where a comparison held, else 0.
FC_INLINE fc_vec fc_where(fc_ivec held, fc_vec value) { return (fc_vec)(held & (fc_ivec)value); }

/// Zeros all but that many.
FC_INLINE fc_vec fc_first_lanes(fc_vec value, size_t floats)
{
    if (__builtin_expect(floats >= FC_WIDTH, 1))
        return value;
    return fc_where(fc_lanes_below(floats), value);
}

FC_INLINE fc_vec fc_select(fc_ivec held, fc_vec yes, fc_vec no)
{
    return (fc_vec)((held & (fc_ivec)yes) | (~held & (fc_ivec)no));
}

/// By the sign bit. It takes one step, where GCC makes three of a comparison and a selection.
FC_INLINE fc_vec fc_select_by_sign(fc_vec sign, fc_vec negative, fc_vec positive)
{
#if FC_WIDTH == 16
    return _mm512_mask_blend_ps(_mm512_movepi32_mask((__m512i)sign), positive, negative);
#elif FC_WIDTH == 8
    return _mm256_blendv_ps(positive, negative, sign);
#else
    return fc_select((fc_ivec)sign < 0, negative, positive);
#endif
}

/// `x`, times the factor where the sign bit equals `is_negative`.
FC_INLINE fc_vec fc_times_if_sign(fc_vec x, fc_vec factor, fc_vec sign, bool is_negative)
{
#if FC_WIDTH == 16
    const __mmask16 negative = _mm512_movepi32_mask((__m512i)sign);
    return _mm512_mask_mul_ps(x, is_negative ? negative : _mm512_knot(negative), x, factor);
#else
    const fc_vec one = fc_splat(1);
    return x * fc_select_by_sign(sign, is_negative ? factor : one, is_negative ? one : factor);
#endif
}
