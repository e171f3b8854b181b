// SPDX-License-Identifier: GPL-3.0-or-later
// Between a stream of bits and planes, one for each bit of a label. Neither works in place.
#pragma once

#include "simd/dispatch.h"

typedef struct {
    size_t count;  ///< Bits in a label.
    size_t stride; ///< From one plane to the next.
    size_t points;
} fc_planes;

FC_DECLARE_LOOP(void, fc_split_into_planes, fc_planes shape, const float* stream, float* planes);
FC_DECLARE_LOOP(void, fc_join_planes, fc_planes shape, const float* planes, float* stream);
FC_DECLARE_LOOP(void, fc_join_bit_planes, fc_planes shape, const uint8_t* planes, uint8_t* stream);
