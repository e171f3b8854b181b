// SPDX-License-Identifier: GPL-3.0-or-later
// Two vectors of 16-bit integers, packed into one of bytes, for *_loops.c. The order of its lanes
// depends on the path, and only unpacking restores it. The results do not.
#pragma once

#include "simd/shorts.h"

/// A lane is a magnitude, or where a function says so a signed number.
typedef uint8_t fc_bvec __attribute__((vector_size(4 * FC_WIDTH), may_alias));
typedef int8_t fc_signed_bvec __attribute__((vector_size(4 * FC_WIDTH)));

typedef struct {
    fc_svec first, second;
} fc_unpacked;

#if FC_WIDTH > 4
#if FC_WIDTH == 16
#define FC_X86_BYTES(operation, a, b) (fc_bvec) _mm512_##operation((__m512i)(a), (__m512i)(b))
#else
#define FC_X86_BYTES(operation, a, b) (fc_bvec) _mm256_##operation((__m256i)(a), (__m256i)(b))
#endif

/// To signed bytes, which saturate.
FC_INLINE fc_bvec fc_pack(fc_unpacked x) { return FC_X86_BYTES(packs_epi16, x.first, x.second); }

FC_INLINE fc_unpacked fc_unpack(fc_bvec x)
{
    return (fc_unpacked){ (fc_svec)FC_X86_BYTES(unpacklo_epi8, x, x) >> 8,
                          (fc_svec)FC_X86_BYTES(unpackhi_epi8, x, x) >> 8 };
}

FC_INLINE fc_bvec fc_smaller_bytes(fc_bvec a, fc_bvec b) { return FC_X86_BYTES(min_epu8, a, b); }
FC_INLINE fc_bvec fc_larger_bytes(fc_bvec a, fc_bvec b) { return FC_X86_BYTES(max_epu8, a, b); }

/// max(a - b, 0)
FC_INLINE fc_bvec fc_excess_bytes(fc_bvec a, fc_bvec b) { return FC_X86_BYTES(subs_epu8, a, b); }

/// Rounded up.
FC_INLINE fc_bvec fc_mean_bytes(fc_bvec a, fc_bvec b) { return FC_X86_BYTES(avg_epu8, a, b); }
#else
FC_INLINE fc_unsigned_svec fc_saturate_to_byte(fc_svec x)
{
    return (fc_unsigned_svec)fc_smaller_shorts(fc_larger_shorts(x, fc_splat_short(INT8_MIN)),
                                               fc_splat_short(INT8_MAX));
}

FC_INLINE fc_bvec fc_pack(fc_unpacked x)
{
    return (fc_bvec)((fc_saturate_to_byte(x.first) & 0xff) | fc_saturate_to_byte(x.second) << 8);
}

FC_INLINE fc_unpacked fc_unpack(fc_bvec x)
{
    return (fc_unpacked){ (fc_svec)((fc_unsigned_svec)x << 8) >> 8, (fc_svec)x >> 8 };
}

FC_INLINE fc_bvec fc_smaller_bytes(fc_bvec a, fc_bvec b)
{
    return b ^ ((a ^ b) & (fc_bvec)(a < b));
}
FC_INLINE fc_bvec fc_larger_bytes(fc_bvec a, fc_bvec b) { return b ^ ((a ^ b) & (fc_bvec)(a > b)); }
FC_INLINE fc_bvec fc_excess_bytes(fc_bvec a, fc_bvec b) { return fc_larger_bytes(a, b) - b; }
FC_INLINE fc_bvec fc_mean_bytes(fc_bvec a, fc_bvec b) { return (a | b) - ((a ^ b) >> 1); }
#endif

FC_INLINE fc_bvec fc_splat_byte(uint8_t value) { return value + (fc_bvec){ 0 }; }

/// `x`, negated where the signed `sign` is negative.
FC_INLINE fc_bvec fc_negate_where(fc_bvec sign, fc_bvec x)
{
#if FC_WIDTH == 16
    return (fc_bvec)_mm512_mask_sub_epi8(
        (__m512i)x, _mm512_movepi8_mask((__m512i)sign), _mm512_setzero_si512(), (__m512i)x);
#elif FC_WIDTH == 8
    return FC_X86_BYTES(sign_epi8, x, sign | 1);
#else
    const fc_bvec is_negative = (fc_bvec)((fc_signed_bvec)sign < 0);
    return (x ^ is_negative) - is_negative;
#endif
}

/// Of signed lanes.
FC_INLINE fc_bvec fc_magnitude_bytes(fc_bvec x)
{
#if FC_WIDTH == 16
    return (fc_bvec)_mm512_abs_epi8((__m512i)x);
#elif FC_WIDTH == 8
    return (fc_bvec)_mm256_abs_epi8((__m256i)x);
#else
    return fc_negate_where(x, x);
#endif
}

/// `yes` where `a` and `b` are equal, else `no`.
FC_INLINE fc_bvec fc_where_equal(fc_bvec a, fc_bvec b, fc_bvec yes, fc_bvec no)
{
#if FC_WIDTH == 16
    return (fc_bvec)_mm512_mask_mov_epi8(
        (__m512i)no, _mm512_cmpeq_epi8_mask((__m512i)a, (__m512i)b), (__m512i)yes);
#else
    return no ^ ((yes ^ no) & (fc_bvec)(a == b));
#endif
}
