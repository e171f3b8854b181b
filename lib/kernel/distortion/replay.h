// SPDX-License-Identifier: GPL-3.0-or-later
// What the transmitter and its amplifier do to symbols, seen through a perfect channel and
// analyzed. It is made of the transmitter's own parts.
#pragma once

#include "amplifier/amplifier.h"
#include "distortion/reduction.h"
#include "simd/arrays.h"

fc_reducer* fc_replay_create(fc_pool* pool, const fbmcclip_link* link);

/// The same with this in the place of all that the transmitter does to symbols.
fc_reducer* fc_replay_behind(fc_pool* pool, const fbmcclip_link* link, fc_reducer* reducer);

/// From the sums over `count` points that came out (a) and went in (b).
fc_bussgang fc_bussgang_fit(const fc_correlation* sums, size_t count);

/// A run of seeded symbols through a replay.
typedef struct {
    const fbmcclip_link* link;
    fc_reducer* replay;
    size_t symbols;
    fc_complex* scratch; ///< One symbol.
} fc_calibration;

/// Measures the distortion on a carrier, without allocating. Unless `centroids` is NULL, it gets
/// the mean of what came out for each label.
fc_bussgang fc_calibrate(fc_calibration run, fc_levels levels, fc_complex* centroids);

/// How many seeded symbols a full calibration takes, and the points of each.
size_t fc_calibration_symbols(const fbmcclip_link* link);
void fc_calibration_points(const fbmcclip_link* link, size_t symbol, fc_complex* points);
