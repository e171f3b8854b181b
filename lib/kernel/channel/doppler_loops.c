// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/doppler.h"
#include "simd/vector_math.h"

/// The finalizer of Appleby's MurmurHash3.
FC_INLINE fc_uvec hashed(fc_uvec bits)
{
    bits = (bits ^ bits >> 16) * 0x85ebca6bU;
    bits = (bits ^ bits >> 13) * 0xc2b2ae35U;
    return bits ^ bits >> 16;
}

fc_complex fc_this_path(fc_sum_waves)(const int32_t* speeds, uint32_t key, uint32_t time)
{
    const fc_uvec lanes = { FC_LANES((uint32_t)) };
    fc_vec real = { 0 }, imaginary = { 0 };
    for (uint32_t wave = 0; wave < FC_WAVES; wave += FC_WIDTH) {
        const fc_uvec phase = hashed(key + wave + lanes) + time * (fc_uvec)fc_load(speeds + wave);
        real += fc_cos_of_phase(phase);
        imaginary += fc_sin_of_phase(phase);
    }
    return fc_sum(real) + I * fc_sum(imaginary);
}

void fc_this_path(fc_add_ramped)(const fc_complex* in, size_t first, fc_complex* out, size_t count)
{
    fc_vec ramp = fc_to_floats((fc_ivec){ FC_LANES((int32_t)) } / 2 + (int32_t)first);
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        fc_store_pairs(out + at, fc_load_pairs(out + at, n) + ramp * fc_load_pairs(in + at, n), n);
        ramp += (float)FC_WIDTH / 2;
    }
}
