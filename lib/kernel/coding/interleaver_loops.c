// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/interleaver.h"
#include "simd/arrays.h"
#include "simd/shuffles.h"

FC_INLINE void move_tile(const float* in, const uint32_t* from, float* out, const uint32_t* to)
{
    for (size_t across = 0; across < FC_TILE; across += FC_WIDTH)
        for (size_t down = 0; down < FC_TILE; down += FC_WIDTH) {
            fc_vec lines[FC_WIDTH];
            FC_UNROLL
            for (size_t i = 0; i < FC_WIDTH; i++)
                lines[i] = fc_load(in + from[down + i] + across);
            fc_transpose(lines);
            FC_UNROLL
            for (size_t i = 0; i < FC_WIDTH; i++)
                fc_store(out + to[across + i] + down, lines[i]);
        }
}

void fc_this_path(fc_interleave)(const fc_interleaver* interleaver,
                                 const float* slots,
                                 float* planes)
{
    const fc_interleaver own = *interleaver;
    if (own.of_places.count > 0) {
        fc_this_path(fc_gather)(slots, own.of_places.sources, planes, own.of_places.count);
        return;
    }
    for (size_t i = 0; i < own.tile_count; i++)
        move_tile(slots, own.tiles[i].slots, planes, own.tiles[i].places);
    FC_UNROLL
    for (size_t i = 0; i < own.loose_count; i++)
        planes[own.loose[i].place] = slots[own.loose[i].slot];
}

void fc_this_path(fc_deinterleave)(const fc_interleaver* interleaver,
                                   const float* planes,
                                   float* slots)
{
    const fc_interleaver own = *interleaver;
    if (own.of_slots.count > 0) {
        fc_this_path(fc_gather)(planes, own.of_slots.sources, slots, own.of_slots.count);
        return;
    }
    for (size_t i = 0; i < own.tile_count; i++)
        move_tile(planes, own.tiles[i].places, slots, own.tiles[i].slots);
    FC_UNROLL
    for (size_t i = 0; i < own.loose_count; i++)
        slots[own.loose[i].slot] = planes[own.loose[i].place];
}
