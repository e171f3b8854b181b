// SPDX-License-Identifier: GPL-3.0-or-later
// Constellations of unit mean power, and the mapper. The first bit of a label is its highest.
#pragma once

#include "base/status.h"

#define FC_MAX_POINTS 1024
#define FC_MAX_LABEL_BITS 10

typedef struct {
    size_t bits;
    fc_complex points[FC_MAX_POINTS]; ///< By label.
    fc_complex mean;                  ///< Exactly 0 where it is no more than rounding.
    bool wants_priors;                ///< Whether its labels are made for iterative demapping.
} fc_constellation;

static inline size_t fc_gray_code(size_t position) { return position ^ (position >> 1); }

const char* fc_constellation_name(size_t index);
const char* fc_labeling_name(size_t index);

fbmcclip_status fc_constellation_check(fbmcclip_constellation setting, const char* labeling);
void fc_constellation_init(fc_constellation* constellation,
                           fbmcclip_constellation setting,
                           const char* labeling);

/// Maps the lowest bits of count * bits bytes to `count` points.
void fc_map(const fc_constellation* constellation,
            const uint8_t* bits,
            fc_complex* points,
            size_t count);

/// A square QAM of power 1 with `side` levels on each axis.
typedef struct {
    float half_distance; ///< Between neighbors; 0 for any other constellation.
    float side;
} fc_grid;

fc_grid fc_grid_of(const fc_constellation* constellation);
