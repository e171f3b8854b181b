// SPDX-License-Identifier: GPL-3.0-or-later
// SplitMix64 (Steele, Lea and Flood 2014). The scrambler and the interleaver are drawn from it, so
// it is part of the air format.
#pragma once

#include "base/base.h"

/// The state starts as the seed.
static inline uint64_t fc_random(uint64_t* state)
{
    uint64_t mixed = *state += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebU;
    return mixed ^ (mixed >> 31);
}

/// Uniform in (0, 1].
static inline double fc_random_uniform(uint64_t* state)
{
    return (double)((fc_random(state) >> 11) + 1) * 0x1p-53;
}

/// One part of a QPSK point of power 1: positive if the output's highest bit is set.
static inline float fc_random_qpsk_axis(uint64_t* state)
{
    return fc_random(state) >> 63 ? 0.70710678F : -0.70710678F;
}
