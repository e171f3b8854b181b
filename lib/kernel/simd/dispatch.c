// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/dispatch.h"

#include "base/settings.h"

#include <stdatomic.h>
#include <stdlib.h>

static const char* const PATHS[] = { "generic", "avx2", "avx512" };

enum { UNDECIDED = -1 };
static atomic_int current = UNDECIDED;

static fc_simd_path best_path(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return FC_GENERIC;
    const bool has_avx512 =
        __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    return has_avx512 ? FC_AVX512 : FC_AVX2;
#else
    return FC_GENERIC;
#endif
}

static const char* usable_path(size_t index) { return index <= best_path() ? PATHS[index] : NULL; }

static const char* wanted_path(void)
{
    const char* name = getenv("FBMCCLIP_SIMD");
    return name && *name ? name : PATHS[best_path()];
}

fbmcclip_status fc_simd_check(void)
{
    const char* name = wanted_path();
    return fc_check_choice("FBMCCLIP_SIMD on this CPU", &name, usable_path);
}

fc_simd_path fc_simd_current(void)
{
    int path = atomic_load_explicit(&current, memory_order_relaxed);
    if (path == UNDECIDED) {
        path = (int)fc_min(fc_choice_index(usable_path, wanted_path()), best_path());
        atomic_store_explicit(&current, path, memory_order_relaxed);
    }
    return (fc_simd_path)path;
}

bool fc_simd_use(fc_simd_path path)
{
    if (path > best_path())
        return false;
    atomic_store(&current, (int)path);
    return true;
}

const char* fbmcclip_simd_path(void) { return PATHS[fc_simd_current()]; }
