// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/interleaver.h"

#include "dsp/random.h"
#include "simd/bytes.h"

/// With fewer, the error rate would depend more on the seed than under a plain shuffle.
enum { FEWEST_TILES = 64 };

typedef struct {
    const fc_code_config* config;
    const fc_code* code;
    uint64_t state;
    uint32_t* order; ///< The last shuffle.
    uint32_t* listed;
    uint8_t* loose_slots; ///< For each group of slots, its coded bits that are in no tile.
    bool* tiled_on_air;   ///< For each group on the air.
} draft;

// Fisher and Yates's shuffle. With at most 2^24 bits, the modulo's bias is below 1e-12.
static void shuffle(draft* self, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const size_t other =
            self->config->type->has_redundancy ? fc_random(&self->state) % (i + 1) : i;
        self->order[i] = self->order[other];
        self->order[other] = (uint32_t)i;
    }
}

/// Those whose slots all hold coded bits.
static size_t list_whole_groups(draft* self)
{
    for (size_t bit = 0; bit < self->config->coded_bits; bit++)
        self->loose_slots[self->code->slot_of(self->code, bit) / FC_TILE]++;
    size_t count = 0;
    for (size_t group = 0; group < self->code->slots / FC_TILE; group++)
        if (self->loose_slots[group] == FC_TILE)
            self->listed[count++] = (uint32_t)group;
    return count;
}

// A tile has one group from each 16th of the list, so no two of them are close in the trellis.
static void draw_tiles(draft* self, const fc_interleaver* made, size_t air_groups)
{
    const size_t count = made->tile_count, label_bits = fc_divisor(self->config->label_bits);
    for (size_t part = 0; part < FC_TILE; part++) {
        shuffle(self, count);
        for (size_t tile = 0; tile < count; tile++) {
            const uint32_t group = self->listed[part * count + self->order[tile]];
            made->tiles[tile].slots[part] = group * FC_TILE;
            self->loose_slots[group] = 0;
        }
    }
    for (size_t tile = 0; tile < count; tile++) {
        const fc_tile drawn = made->tiles[tile];
        shuffle(self, FC_TILE);
        for (size_t i = 0; i < FC_TILE; i++)
            made->tiles[tile].slots[i] = drawn.slots[self->order[i]];
    }
    shuffle(self, air_groups);
    for (size_t i = 0; i < count * FC_TILE; i++) {
        const size_t group = self->order[i];
        made->tiles[i / FC_TILE].places[i % FC_TILE] =
            (uint32_t)(group % label_bits * made->stride + group / label_bits * FC_TILE);
        self->tiled_on_air[group] = true;
    }
}

static void draw_loose_bits(draft* self, const fc_interleaver* made)
{
    const size_t label_bits = self->config->label_bits;
    size_t count = 0;
    for (size_t bit = 0; bit < self->config->coded_bits; bit++) {
        const size_t slot = self->code->slot_of(self->code, bit);
        if (self->loose_slots[slot / FC_TILE] > 0)
            self->listed[count++] = (uint32_t)slot;
    }
    shuffle(self, count);
    count = 0;
    for (size_t point = 0; point < fc_code_points(self->config); point++)
        for (size_t bit = 0; bit < label_bits; bit++)
            if (!self->tiled_on_air[point / FC_TILE * label_bits + bit]) {
                made->loose[count] = (fc_loose_bit){ self->listed[self->order[count]],
                                                     (uint32_t)(bit * made->stride + point) };
                count++;
            }
}

static void list_sources(fc_pool* pool, const draft* self, fc_interleaver* made)
{
    const size_t slots = self->code->slots, places = self->config->label_bits * made->stride;
    made->of_slots = (fc_sources){ FC_NEW(pool, uint32_t, slots), slots };
    made->of_places = (fc_sources){ FC_NEW(pool, uint32_t, places), places };
    if (fc_pool_failed(pool))
        return;
    for (const fc_loose_bit* bit = made->loose; bit < made->loose + made->loose_count; bit++) {
        made->of_slots.sources[bit->slot] = bit->place;
        made->of_places.sources[bit->place] = bit->slot;
    }
}

static const fc_interleaver* draw(fc_pool* pool, draft* self, size_t stride)
{
    const fc_code_config* config = self->config;
    const size_t air_groups = fc_code_points(config) / FC_TILE * config->label_bits;
    const size_t most = fc_min(list_whole_groups(self), air_groups) / FC_TILE;
    const size_t tiles = config->type->has_redundancy && most >= FEWEST_TILES ? most : 0;
    const size_t loose = config->coded_bits - tiles * FC_TILE * FC_TILE;
    fc_interleaver made = {
        stride, tiles, loose, FC_NEW(pool, fc_tile, tiles), FC_NEW(pool, fc_loose_bit, loose)
    };
    if (fc_pool_failed(pool))
        return NULL;
    if (tiles > 0)
        draw_tiles(self, &made, air_groups);
    draw_loose_bits(self, &made);
    const bool gathers = tiles == 0 && config->type->has_redundancy;
    if (gathers)
        list_sources(pool, self, &made);
    return FC_KEEP(pool, made);
}

const fc_interleaver* fc_interleaver_create(fc_pool* pool,
                                            const fc_code_config* config,
                                            const fc_code* code,
                                            size_t stride)
{
    if (!code->slot_of)
        return NULL;
    FC_SCRATCH_POOL(scratch);
    const size_t groups = code->slots / FC_TILE + config->label_bits;
    draft self = {
        .config = config,
        .code = code,
        .state = config->interleaver_seed,
        .order = FC_NEW(scratch, uint32_t, config->coded_bits),
        .listed = FC_NEW(scratch, uint32_t, config->coded_bits),
        .loose_slots = FC_NEW(scratch, uint8_t, groups),
        .tiled_on_air = FC_NEW(scratch, bool, groups),
    };
    return fc_pool_failed(scratch) ? fc_pool_fail(pool) : draw(pool, &self, stride);
}

void fc_interleave_bits(const fc_interleaver* interleaver,
                        const uint8_t* slots,
                        uint8_t* restrict planes)
{
    for (size_t index = 0; index < interleaver->tile_count; index++) {
        const fc_tile* tile = &interleaver->tiles[index];
        fc_bytes lines[FC_TILE];
        FC_UNROLL
        for (size_t i = 0; i < FC_TILE; i++)
            lines[i] = *(const fc_bytes*)(slots + tile->slots[i]);
        fc_transpose_bytes(lines);
        FC_UNROLL
        for (size_t i = 0; i < FC_TILE; i++)
            *(fc_bytes*)(planes + tile->places[i]) = lines[i];
    }
    for (size_t i = 0; i < interleaver->loose_count; i++)
        planes[interleaver->loose[i].place] = slots[interleaver->loose[i].slot];
}
