// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizer/smt_bands.h"
#include "simd/vector.h"

// Re(z conj(w)) is a dot product of the floats. Each carrier leaves one vector of partial sums, and
// a tree of shuffles adds up FC_WIDTH such vectors at once.
void fc_this_path(fc_gather_bands)(const fc_smt_bands* bands,
                                   const fc_complex* weights,
                                   size_t stride,
                                   float* out)
{
    for (size_t first = 0; first < bands->link->carriers; first += FC_WIDTH) {
        fc_vec sums[FC_WIDTH] = { 0 };
        for (size_t bin = 0; bin < stride; bin += FC_PAIRS) {
            FC_UNROLL
            for (size_t i = 0; i < FC_WIDTH; i++)
                sums[i] += fc_load(bands->spectrum + bands->starts[first + i] + bin) *
                           fc_load(weights + (first + i) * stride + bin);
        }
        FC_UNROLL
        for (size_t left = FC_WIDTH / 2; left > 0; left /= 2) {
            FC_UNROLL
            for (size_t i = 0; i < left; i++)
                sums[i] =
                    fc_evens(sums[2 * i], sums[2 * i + 1]) + fc_odds(sums[2 * i], sums[2 * i + 1]);
        }
        fc_store(out + first, sums[0]);
    }
}
