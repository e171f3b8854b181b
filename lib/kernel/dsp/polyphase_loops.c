// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/polyphase.h"
#include "simd/vector_complex.h"

/// Writes two vectors, whose lanes add up to the real and to the imaginary part.
FC_INLINE void filter_at(const fc_polyphase* bank, double position, fc_vec* parts)
{
    const int32_t first = (int32_t)position, phases = (int32_t)bank->phases;
    const double place = (position - first) * phases;
    const int32_t phase = place < phases ? (int32_t)place : phases - 1;
    const float share = (float)(place - phase);
    const float* taps = bank->taps + (size_t)phase * bank->length;
    fc_vec real = { 0 }, imaginary = { 0 };
    for (size_t k = 0; k < bank->length; k += FC_WIDTH) {
        const fc_vec early = fc_load(taps + k);
        const fc_vec tap = early + share * (fc_load(taps + bank->length + k) - early);
        real += tap * fc_load(bank->real + first + k);
        imaginary += tap * fc_load(bank->imaginary + first + k);
    }
    parts[0] = real;
    parts[1] = imaginary;
}

void fc_this_path(fc_polyphase_filter)(const fc_polyphase* bank, fc_positions grid, fc_complex* out)
{
    fc_vec lines[FC_WIDTH] = { 0 };
    FC_FOR_PIECES (at, n, grid.count, FC_PAIRS) {
        for (size_t i = 0; i < n; i++)
            filter_at(bank, grid.start + grid.step * (int32_t)(at + i), lines + 2 * i);
        fc_store_pairs(out + at, fc_sums(lines), n);
    }
}
