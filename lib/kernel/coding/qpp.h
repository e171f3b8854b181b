// SPDX-License-Identifier: GPL-3.0-or-later
// The interleaver between the halves of a turbo code: a quadratic permutation polynomial.
//
// Cut into any number of equal windows, such a polynomial takes the same step of all windows to one
// other step of all windows (Takeshita 2006). So a vector decoder moves whole rows.
#pragma once

#include "base/base.h"

typedef struct {
    size_t size, linear, quadratic;
} fc_qpp;

/// The shortest that holds `bits` bits: one of LTE's up to 6144, and a multiple of 64 beyond.
fc_qpp fc_qpp_holding(size_t bits);

/// Which bit the second encoder reads in this step.
static inline size_t fc_qpp_at(fc_qpp qpp, size_t step)
{
    const uint64_t size = fc_divisor(qpp.size);
    return (size_t)((qpp.linear + (uint64_t)qpp.quadratic * step) % size * step % size);
}
