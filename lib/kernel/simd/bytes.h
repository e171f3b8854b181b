// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors of bytes, as wide as every CPU has them, so that they need no choice of path.
#pragma once

#include "base/base.h"

enum { FC_BYTES = 16 };

typedef uint8_t fc_bytes __attribute__((vector_size(FC_BYTES), aligned(1), may_alias));

#define FC_ZIP_FOUR(i) i, (i) + 16, (i) + 1, (i) + 17, (i) + 2, (i) + 18, (i) + 3, (i) + 19

/// Each round of zips rotates the bits of a byte's place by one, so four swap row and column.
FC_INLINE void fc_transpose_bytes(fc_bytes* lines)
{
    FC_UNROLL
    for (size_t round = 0; round < 4; round++) {
        fc_bytes zipped[FC_BYTES];
        FC_UNROLL
        for (size_t i = 0; i < FC_BYTES / 2; i++) {
            const fc_bytes a = lines[i], b = lines[i + FC_BYTES / 2];
            zipped[2 * i] = __builtin_shufflevector(a, b, FC_ZIP_FOUR(0), FC_ZIP_FOUR(4));
            zipped[2 * i + 1] = __builtin_shufflevector(a, b, FC_ZIP_FOUR(8), FC_ZIP_FOUR(12));
        }
        FC_UNROLL
        for (size_t i = 0; i < FC_BYTES; i++)
            lines[i] = zipped[i];
    }
}
