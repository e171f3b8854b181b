// SPDX-License-Identifier: GPL-3.0-or-later
// The preamble: a chirp that sweeps up through the carriers, and one that sweeps down.
//
// Its envelope is flat, so it is strong and yet below the clipping level. A frequency offset only
// moves a chirp's correlation peak, so one filter finds it at any offset, and a tone leaves none.
#pragma once

#include "base/pool.h"

/// Lengths count samples, oversampling included.
typedef struct {
    size_t chirp;     ///< The preamble is two of these.
    size_t size;      ///< Of the transform of the symbols that follow,
    size_t period;    ///< and of their period.
    double center;    ///< Of the carriers, in cycles a sample,
    double bandwidth; ///< and from the lowest to the highest.
    size_t lead;      ///< The reach of a filter that keeps the chirps in that band; 0 for none.

    // What is expected of the radios:
    double most_offset;     ///< In cycles a sample.
    double clock_deviation; ///< What two crystals may differ by, as a standard deviation.
    bool has_spurs;         ///< Whether to look for tones, a strong DC and IQ images.
} fc_sync_config;

/// Both chirps at an amplitude of 1. Before and after them lie the filter's `lead` samples, and
/// then `margin` zeros. `tapered` puts a Hann window on each, for a correlation with low sidelobes.
const fc_complex*
fc_preamble_create(fc_pool* pool, const fc_sync_config* config, size_t margin, bool tapered);

/// How fast a chirp's frequency changes, in cycles a sample for each sample.
double fc_chirp_rate(const fc_sync_config* config);
