// SPDX-License-Identifier: GPL-3.0-or-later
// Run-time choice of the vector path.
//
// Each file named *_loops.c is compiled once for every path. A header declares a loop with
// FC_DECLARE_LOOP, the loops file defines fc_this_path(name), and callers write fc_simd(name)(...).
// Those two are in lower case, or clang-format would break the line before the arguments.
// No layout of data depends on the path, so paths differ by rounding only.
#pragma once

#include "base/status.h"

typedef enum { FC_GENERIC, FC_AVX2, FC_AVX512 } fc_simd_path;

/// Floats in the widest vector of any path.
#define FC_MAX_WIDTH 16

fc_simd_path fc_simd_current(void);

/// Fails if FBMCCLIP_SIMD names no path that this CPU has.
fbmcclip_status fc_simd_check(void);

/// For tests: switches to a path, or returns false if the CPU lacks it.
bool fc_simd_use(fc_simd_path path);

#ifdef __x86_64__
#define FC_DECLARE_LOOP(result, name, ...) \
    result name##_generic(__VA_ARGS__);    \
    result name##_avx2(__VA_ARGS__);       \
    result name##_avx512(__VA_ARGS__)
#define fc_simd(name)                               \
    (fc_simd_current() == FC_AVX512 ? name##_avx512 \
     : fc_simd_current() == FC_AVX2 ? name##_avx2   \
                                    : name##_generic)
#else
#define FC_DECLARE_LOOP(result, name, ...) result name##_generic(__VA_ARGS__)
#define fc_simd(name) name##_generic
#endif
