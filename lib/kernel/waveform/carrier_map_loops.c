// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/vector_complex.h"
#include "waveform/carrier_map.h"

FC_INLINE void
weigh(const fc_complex* in, const fc_complex* weights, fc_vec factor, fc_complex* out, size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec weight = factor * fc_load_pairs(weights + at, n);
        fc_store_pairs(out + at, fc_multiply(fc_load_pairs(in + at, n), weight), n);
    }
}

void fc_this_path(fc_place)(const fc_carrier_map* map,
                            const fc_complex* points,
                            const fc_complex* weights,
                            float factor,
                            fc_complex* bins)
{
    const fc_vec plain = fc_splat(factor);
    for (const fc_run* run = map->runs; run < map->runs + map->run_count; run++)
        weigh(points + run->carrier, weights + run->carrier, plain, bins + run->bin, run->length);
}

void fc_this_path(fc_pick)(const fc_carrier_map* map,
                           const fc_complex* bins,
                           const fc_complex* weights,
                           float factor,
                           fc_complex* points)
{
    const fc_vec adjoint = fc_conjugate(fc_splat(factor));
    for (const fc_run* run = map->runs; run < map->runs + map->run_count; run++)
        weigh(bins + run->bin, weights + run->carrier, adjoint, points + run->carrier, run->length);
}
