// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/denormals.h"

#if defined(__x86_64__)
#include <xmmintrin.h>

static const uint64_t FLUSH = 0x8040; // MXCSR: flush to zero, and denormals are zero.
static uint64_t read_mode(void) { return _mm_getcsr(); }
void fc_denormals_restore(uint64_t mode) { _mm_setcsr((unsigned)mode); }

#elif defined(__aarch64__)

static const uint64_t FLUSH = 1U << 24; // FPCR.FZ
static uint64_t read_mode(void)
{
    uint64_t mode = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
void fc_denormals_restore(uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode)); }

#else

static const uint64_t FLUSH = 0;
static uint64_t read_mode(void) { return 0; }
void fc_denormals_restore(uint64_t mode) { (void)mode; }

#endif

uint64_t fc_denormals_flush(void)
{
    const uint64_t mode = read_mode();
    fc_denormals_restore(mode | FLUSH);
    return mode;
}
