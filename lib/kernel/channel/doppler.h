// SPDX-License-Identifier: GPL-3.0-or-later
// Echoes that fade in time. Each path is a sum of waves from evenly spaced directions with random
// phases (Clarke's model), which has unit mean power and Jakes' spectrum.
#pragma once

#include "base/pool.h"
#include "simd/arrays.h"

/// In cycles a sample. Gains are computed each time the fastest wave has turned by this much, and
/// joined by straight lines, which err by less than -66 dB.
#define FC_MAX_DOPPLER 0.01

#define FC_WAVES 32

typedef struct fc_doppler fc_doppler;

fc_doppler* fc_doppler_create(fc_pool* pool, size_t most_paths);

/// The largest shift, in cycles a sample. To and from 0, the paths glide between their own gains
/// and the faded ones.
void fc_doppler_set(fc_doppler* doppler, double shift);

void fc_doppler_reset(fc_doppler* doppler, uint64_t seed);

/// The next sample need not join the last, and so does not glide.
void fc_doppler_begin_burst(fc_doppler* doppler);

/// As fc_convolve(), which it equals to the bit without a shift.
void fc_doppler_convolve(fc_doppler* doppler,
                         const fc_complex* in,
                         const fc_path* paths,
                         size_t path_count,
                         fc_complex* out,
                         size_t count);

/// The sum of FC_WAVES unit phasors. Each has turned by time * its speed, in 2^-32 of a cycle, from
/// a phase that `key` chooses.
FC_DECLARE_LOOP(fc_complex, fc_sum_waves, const int32_t* speeds, uint32_t key, uint32_t time);

/// out[i] += (first + i) * in[i]
FC_DECLARE_LOOP(
    void, fc_add_ramped, const fc_complex* in, size_t first, fc_complex* out, size_t count);
