// SPDX-License-Identifier: GPL-3.0-or-later
// What the transmitter does to symbols, seen through a perfect channel and analyzed. It is made of
// the transmitter's own parts.
#pragma once

#include "distortion/reduction.h"
#include "simd/arrays.h"

fc_reducer* fc_replay_create(fc_pool* pool, const fbmcclip_link* link);

/// Bussgang's view of a distortion: out = gain * in + a part that is uncorrelated with `in`.
typedef struct {
    fc_complex gain;
    float distortion; ///< The power of that part on a carrier.
} fc_bussgang;

/// From the sums over `count` points that came out (a) and went in (b).
fc_bussgang fc_bussgang_fit(const fc_correlation* sums, size_t count);

/// Measures it by running seeded symbols through `replay`, without allocating. `scratch` holds one
/// symbol.
fc_bussgang fc_bussgang_calibrate(const fbmcclip_link* link,
                                  fc_reducer* replay,
                                  float clip_ratio,
                                  fc_complex* scratch);

/// How many seeded symbols a calibration takes, and the points of each.
size_t fc_calibration_symbols(const fbmcclip_link* link);
void fc_calibration_points(const fbmcclip_link* link, size_t symbol, fc_complex* points);
