// SPDX-License-Identifier: GPL-3.0-or-later
// Elementary functions on vectors, good to about 3e-6.
#pragma once

#include "simd/vector_complex.h"

#define FC_LN2 0.69314718056F
#define FC_MANTISSA_BITS 23

// Both return `b` where `a` is NaN.
#ifdef __x86_64__
FC_INLINE fc_vec fc_larger(fc_vec a, fc_vec b) { return FC_X86(max)(a, b); }
FC_INLINE fc_vec fc_smaller(fc_vec a, fc_vec b) { return FC_X86(min)(a, b); }
#else
FC_INLINE fc_vec fc_larger(fc_vec a, fc_vec b) { return fc_select(a > b, a, b); }
FC_INLINE fc_vec fc_smaller(fc_vec a, fc_vec b) { return fc_select(a < b, a, b); }
#endif

FC_INLINE float fc_largest(fc_vec x)
{
    for (int lanes = FC_WIDTH; lanes > 1; lanes /= 2)
        x = fc_larger(fc_evens(x, x), fc_odds(x, x));
    return x[0];
}

FC_INLINE fc_vec fc_sqrt(fc_vec x)
{
#ifdef __x86_64__
    return FC_X86(sqrt)(x);
#else
    for (int lane = 0; lane < FC_WIDTH; lane++)
        x[lane] = __builtin_sqrtf(x[lane]);
    return x;
#endif
}

FC_INLINE fc_vec fc_magnitude(fc_vec x) { return (fc_vec)((fc_ivec)x & INT32_MAX); }

FC_INLINE fc_vec fc_to_floats(fc_ivec whole) { return __builtin_convertvector(whole, fc_vec); }

/// `x`, negated where `sign` is negative.
FC_INLINE fc_vec fc_times_sign(fc_vec x, fc_vec sign)
{
    return (fc_vec)((fc_ivec)x ^ ((fc_ivec)sign & INT32_MIN));
}

/// To within -limit and limit.
FC_INLINE fc_vec fc_limit(fc_vec x, float limit)
{
    return fc_smaller(fc_larger(x, fc_splat(-limit)), fc_splat(limit));
}

/// The same, and NaN becomes 0.
FC_INLINE fc_vec fc_clamp(fc_vec x, float limit)
{
    return fc_where(x >= -__builtin_inff(), fc_limit(x, limit));
}

/// To within 1 / limit and limit.
FC_INLINE fc_vec fc_clamp_ratio(fc_vec x, float limit)
{
    return fc_smaller(fc_larger(x, fc_splat(1 / limit)), fc_splat(limit));
}

/// For x from -87 to 87: 2^k times a fit to 2^r, with r from -1/2 to 1/2. One more term makes it
/// good to 2e-7, for a result that is then raised to a high power.
FC_INLINE fc_vec fc_exp_with(fc_vec x, bool is_precise)
{
    const float rounder = 0x1.8p23F; // Adding it leaves the nearest integer in the lowest bits.
    const fc_vec shifted = x * (1 / FC_LN2) + rounder;
    const fc_vec r = x * (1 / FC_LN2) - (shifted - rounder);
    const fc_vec fit =
        is_precise
            ? 1 + r * (0.69314703F +
                       r * (0.24022355F +
                            r * (0.055507679F + r * (0.0096660465F + r * 0.0013233744F))))
            : 1 + r * (0.69312419F + r * (0.24024099F + r * (0.055906425F + r * 0.0095828531F)));
    return (fc_vec)((fc_uvec)fit + ((fc_uvec)shifted << FC_MANTISSA_BITS));
}

FC_INLINE fc_vec fc_exp(fc_vec x) { return fc_exp_with(x, false); }

/// ln(a / b) for positive, normal numbers, even where the quotient would overflow. Taking 2^k out
/// leaves a quotient between 2/3 and 3/2, whose logarithm is 2 atanh(s) with |s| <= 0.2. The
/// polynomial is a minimax fit to that.
FC_INLINE fc_vec fc_log_ratio(fc_vec a, fc_vec b)
{
    const fc_ivec k = ((fc_ivec)a - (fc_ivec)b + (1 << (FC_MANTISSA_BITS - 1))) >> FC_MANTISSA_BITS;
    const fc_vec near_b = (fc_vec)((fc_uvec)a - ((fc_uvec)k << FC_MANTISSA_BITS));
    const fc_vec s = (near_b - b) / (near_b + b), s2 = s * s;
    return fc_to_floats(k) * FC_LN2 + s * (2 + s2 * (0.66645955F + s2 * 0.41650674F));
}

FC_INLINE fc_vec fc_log(fc_vec x) { return fc_log_ratio(x, fc_splat(1)); }

/// sin(x) for |x| <= pi/2, by its Taylor series.
FC_INLINE fc_vec fc_sin(fc_vec x)
{
    const fc_vec x2 = x * x;
    const fc_vec high = 1.0F / 362880 - x2 * (1.0F / 39916800);
    return x * (1 - x2 * (1.0F / 6 - x2 * (1.0F / 120 - x2 * (1.0F / 5040 - x2 * high))));
}

/// The sine of a phase in 2^-32 of a cycle, which wraps around without any rounding.
FC_INLINE fc_vec fc_sin_of_phase(fc_uvec phase)
{
    const fc_uvec quarter = (fc_uvec){ 0 } + (1U << 30);
    const fc_uvec is_far = (fc_uvec)((fc_ivec)(phase + quarter) < 0);
    const fc_uvec near = (is_far & (2 * quarter - phase)) | (~is_far & phase);
    return fc_sin(fc_to_floats((fc_ivec)near) * (float)(2 * FC_PI * 0x1p-32));
}

FC_INLINE fc_vec fc_cos_of_phase(fc_uvec phase) { return fc_sin_of_phase(phase + (1U << 30)); }
