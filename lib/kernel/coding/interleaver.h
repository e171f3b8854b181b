// SPDX-License-Identifier: GPL-3.0-or-later
// The bit interleaver, between a code's slots and the planes of the points' label bits. It is part
// of the air format, which docs/codes.md gives.
//
// Bits move in tiles: 16 groups of 16 slots, drawn from all over the codeword, are transposed into
// 16 groups on the air. So vectors move whole, and yet each bit of a group meets its own channel.
#pragma once

#include "coding/code.h"
#include "simd/dispatch.h"

#define FC_TILE 16

/// Where each of its groups starts.
typedef struct {
    uint32_t slots[FC_TILE], places[FC_TILE];
} fc_tile;

/// A bit that is in no tile.
typedef struct {
    uint32_t slot, place;
} fc_loose_bit;

/// Where each item of an array comes from. Padding comes from the first item.
typedef struct {
    uint32_t* sources;
    size_t count;
} fc_sources;

typedef struct {
    size_t stride; ///< From one plane to the next.
    size_t tile_count, loose_count;
    fc_tile* tiles;
    fc_loose_bit* loose;

    /// Without tiles, the same as two gathers, which are faster as they write in order.
    fc_sources of_slots, of_places;
} fc_interleaver;

/// NULL for a code that has its own.
const fc_interleaver* fc_interleaver_create(fc_pool* pool,
                                            const fc_code_config* config,
                                            const fc_code* code,
                                            size_t stride);

/// One bit a byte.
void fc_interleave_bits(const fc_interleaver* interleaver, const uint8_t* slots, uint8_t* planes);

FC_DECLARE_LOOP(
    void, fc_interleave, const fc_interleaver* interleaver, const float* slots, float* planes);
FC_DECLARE_LOOP(
    void, fc_deinterleave, const fc_interleaver* interleaver, const float* planes, float* slots);
