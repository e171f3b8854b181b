// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors of 16-bit integers, for *_loops.c. Every path gives the same results to the last bit.
#pragma once

#include "simd/shuffles.h"

enum { FC_SHORTS = 2 * FC_WIDTH };

typedef int16_t fc_svec __attribute__((vector_size(4 * FC_WIDTH), aligned(2), may_alias));

#if FC_WIDTH == 16
#define FC_X86_SHORTS(operation, a, b) \
    (fc_svec) _mm512_##operation##_epi16((__m512i)(a), (__m512i)(b))
#elif FC_WIDTH == 8
#define FC_X86_SHORTS(operation, a, b) \
    (fc_svec) _mm256_##operation##_epi16((__m256i)(a), (__m256i)(b))
#else
#define FC_X86_SHORTS(operation, a, b) (fc_svec) _mm_##operation##_epi16((__m128i)(a), (__m128i)(b))
#endif

FC_INLINE fc_svec fc_splat_short(int16_t value) { return value + (fc_svec){ 0 }; }

#ifdef __x86_64__
FC_INLINE fc_svec fc_larger_shorts(fc_svec a, fc_svec b) { return FC_X86_SHORTS(max, a, b); }
FC_INLINE fc_svec fc_smaller_shorts(fc_svec a, fc_svec b) { return FC_X86_SHORTS(min, a, b); }
#else
FC_INLINE fc_svec fc_larger_shorts(fc_svec a, fc_svec b) { return b ^ ((a ^ b) & (a > b)); }
FC_INLINE fc_svec fc_smaller_shorts(fc_svec a, fc_svec b) { return b ^ ((a ^ b) & (a < b)); }
#endif

typedef uint16_t fc_unsigned_svec __attribute__((vector_size(4 * FC_WIDTH)));

/// For lanes that may be idle, and so may overflow.
FC_INLINE fc_svec fc_wrapped_sum(fc_svec a, fc_svec b)
{
    return (fc_svec)((fc_unsigned_svec)a + (fc_unsigned_svec)b);
}

FC_INLINE fc_svec fc_wrapped_difference(fc_svec a, fc_svec b)
{
    return (fc_svec)((fc_unsigned_svec)a - (fc_unsigned_svec)b);
}

FC_INLINE bool fc_any_negative(fc_svec x)
{
    uint64_t words[sizeof x / sizeof(uint64_t)], all = 0;
    memcpy(words, &x, sizeof x);
    for (size_t i = 0; i < FC_COUNT(words); i++)
        all |= words[i];
    return (all & 0x8000800080008000U) != 0;
}

FC_INLINE fc_svec fc_clamp_shorts(fc_svec x, int16_t limit)
{
    return fc_smaller_shorts(fc_larger_shorts(x, fc_splat_short((int16_t)-limit)),
                             fc_splat_short(limit));
}

/// x * fraction / 2^15, rounded.
FC_INLINE fc_svec fc_fraction_of(fc_svec x, int16_t fraction)
{
#if FC_WIDTH > 4
    return FC_X86_SHORTS(mulhrs, x, fc_splat_short(fraction));
#else
    typedef int32_t wide __attribute__((vector_size(8 * FC_WIDTH)));
    return __builtin_convertvector((__builtin_convertvector(x, wide) * fraction + (1 << 14)) >> 15,
                                   fc_svec);
#endif
}

/// The lower halves of the lanes of `a` and then `b`.
FC_INLINE fc_svec fc_narrow(fc_ivec a, fc_ivec b)
{
#if FC_WIDTH == 8
    const __m256i packed = _mm256_packus_epi32((__m256i)(a & 0xffff), (__m256i)(b & 0xffff));
    return (fc_svec)fc_swap_middle((fc_vec)packed);
#else
#define FC_EVEN_PAIR(i) 4 * (i), 4 * (i) + 2
    return __builtin_shufflevector((fc_svec)a, (fc_svec)b, FC_LANES(FC_EVEN_PAIR));
#endif
}

/// FC_WIDTH of them.
FC_INLINE fc_ivec fc_load_shorts(const int16_t* from)
{
    typedef int16_t half __attribute__((vector_size(2 * FC_WIDTH), aligned(2), may_alias));
    return __builtin_convertvector(*(const half*)from, fc_ivec);
}

/// out[i] = in[sources[i]], for 32 of each. Not in place.
FC_INLINE void fc_permute_32(const int16_t* in, const uint8_t* sources, int16_t* out)
{
#if FC_WIDTH == 16
    const __m512i places = _mm512_cvtepu8_epi16(_mm256_loadu_si256((const __m256i*)sources));
    *(fc_svec*)out = FC_X86_SHORTS(permutexvar, places, *(const fc_svec*)in);
#elif FC_WIDTH == 8
    // A byte shuffle reaches 8 shorts. Bits 3 and 4 of a source choose among four such shuffles.
    for (size_t at = 0; at < 32; at += FC_SHORTS) {
        const fc_svec places =
            (fc_svec)_mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i*)(sources + at)));
        const __m256i bytes = (__m256i)(places * 0x202 + 0x100);
        const __m256i odd = _mm256_slli_epi16(bytes, 3), upper = _mm256_slli_epi16(bytes, 2);
        __m256i from[4];
        for (size_t i = 0; i < 4; i++)
            from[i] = _mm256_shuffle_epi8(
                _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i*)in + i)), bytes);
        *(fc_svec*)(out + at) =
            (fc_svec)_mm256_blendv_epi8(_mm256_blendv_epi8(from[0], from[1], odd),
                                        _mm256_blendv_epi8(from[2], from[3], odd),
                                        upper);
    }
#else
    for (size_t i = 0; i < 32; i++)
        out[i] = in[sources[i]];
#endif
}
