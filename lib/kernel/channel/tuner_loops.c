// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/tuner.h"
#include "simd/vector_math.h"

void fc_this_path(fc_add_conjugate)(fc_complex* samples, fc_complex gain, size_t count)
{
    const fc_vec gains = fc_splat_pair(&gain);
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec z = fc_load_pairs(samples + at, n);
        fc_store_pairs(samples + at, z + fc_multiply(fc_conjugate(z), gains), n);
    }
}

void fc_this_path(fc_add_tone)(
    fc_complex* samples, float amplitude, uint32_t phase, uint32_t step, size_t count)
{
    // A real part is the sine of a quarter cycle more.
    const fc_uvec lanes = { FC_LANES((uint32_t)) };
    fc_uvec phases = phase + lanes / 2 * step + ((~lanes & 1) << 30);
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec z = fc_load_pairs(samples + at, n);
        fc_store_pairs(samples + at, z + amplitude * fc_sin_of_phase(phases), n);
        phases += FC_PAIRS * step;
    }
}

void fc_this_path(fc_quantize)(fc_complex* samples, int bits, float full_scale, size_t count)
{
    const float rounder = 0x1.8p23F; // A sum with it has no bits left for a fraction.
    const float codes = (float)(1 << (bits - 1)), step = full_scale / codes, gain = 1 / step;
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec scaled = fc_clamp(gain * fc_load_pairs(samples + at, n), codes);
        const fc_vec code = fc_smaller(scaled, fc_splat(codes - 1)) + rounder - rounder;
        fc_store_pairs(samples + at, step * code, n);
    }
}
