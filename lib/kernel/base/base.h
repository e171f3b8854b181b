// SPDX-License-Identifier: GPL-3.0-or-later
// What every kernel needs. Names that start with fc_ are internal, and may change in any release.
#pragma once

#include <gnuradio/fbmcclip/kernel/common.h>

typedef fbmcclip_complex fc_complex;

#define FC_PI 3.14159265358979323846
#define FC_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define FC_INLINE static inline __attribute__((always_inline))
#ifdef __SANITIZE_ADDRESS__
#define FC_UNROLL // GCC warns that it cannot unroll a loop whose condition a sanitizer checks.
#else
#define FC_UNROLL _Pragma("GCC unroll 16")
#endif

/// Of the libraries that are loaded, which may be newer than those of the build. FFTW's has the
/// instruction sets that it was built for, as in "3.3.10-sse2-avx".
const char* fc_volk_version(void);
const char* fc_fftw_version(void);

/// A size to divide by. Validation has made sure that none is 0.
static inline size_t fc_divisor(size_t size)
{
    if (size == 0)
        __builtin_unreachable();
    return size;
}

static inline size_t fc_min(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t fc_max(size_t a, size_t b) { return a > b ? a : b; }
static inline size_t fc_divide_up(size_t a, size_t b) { return (a + b - 1) / fc_divisor(b); }
static inline size_t fc_round_up(size_t a, size_t b) { return fc_divide_up(a, b) * b; }

/// `index` modulo `size`, never negative: the place of a signed bin in a transform.
static inline size_t fc_wrap(int64_t index, size_t size)
{
    // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): it loses "not 0" in the cast.
    const int64_t rest = index % (int64_t)fc_divisor(size);
    return (size_t)(rest < 0 ? rest + (int64_t)size : rest);
}

#if defined(__cplusplus) && defined(__clang__)
// Some functions return an fc_complex, which C and C++ pass alike on x86-64 and AArch64.
#pragma clang diagnostic ignored "-Wreturn-type-c-linkage"
#endif

#ifndef __cplusplus
#include <complex.h>

static inline float fc_norm(fc_complex z) { return crealf(z) * crealf(z) + cimagf(z) * cimagf(z); }
#endif
