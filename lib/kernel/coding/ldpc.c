// SPDX-License-Identifier: GPL-3.0-or-later
// The code `ldpc` is that of 5G, 3GPP TS 38.212, at redundancy version 0. `ldpc-matched` punctures
// one column in place of two. That needs more SNR on a linear link, but tells a repair more in its
// first passes. docs/codes.md has the format.
#include "coding/ldpc_decoder.h"
#include "coding/ldpc_encoder.h"
#include "dsp/odds.h"
#include "dsp/planes.h"
#include "dsp/random.h"
#include "simd/arrays.h"

#include <string.h>

/// Before a correction a few iterations do, as the decoder goes on after it with a better
/// observation. A frame's last decoding may take this many times as many.
enum { LAST_DECODING = 8 };

typedef struct {
    fc_code base;
    fc_ldpc_graph graph;
    fc_ldpc_split split;
    size_t label_bits, stride;
    size_t length; ///< Of a whole codeword, with the bits that are not sent.

    // With several codewords; else NULL.
    uint32_t* dealt;    ///< For each point of the codewords in a row, its place in the frame,
    uint32_t* gathered; ///< and the other way round.
    void* in_a_row;     ///< Planes in the first order.

    uint8_t* codeword;
    uint8_t* scratch;

    size_t iterations;
    int16_t* channel;
    int16_t* posteriors;
    fc_ldpc_state* states; ///< For each codeword.
    bool* is_done;         ///< Likewise. Its extrinsics are then those of certain bits.
} ldpc;

/// Bits that follow each other both in a codeword and in a plane.
typedef struct {
    size_t bit, place, count;
} run;

enum { MOST_RUNS = 32 };

/// Rate matching (5.4.2.1) skips the punctured columns and the fillers. The bit interleaver
/// (5.4.2.2) cuts the rest into one piece for each bit of a label, from the sturdiest on. Those
/// alternate between the axes, where our labels have first one axis and then the other.
static size_t list_runs(const ldpc* self, size_t codeword, run* runs)
{
    const fc_ldpc_graph* graph = &self->graph;
    const size_t first = fc_ldpc_first_point(self->split, codeword);
    const size_t points = fc_ldpc_first_point(self->split, codeword + 1) - first;
    size_t count = 0, bit = graph->punctured;
    for (size_t piece = 0; piece < self->label_bits; piece++) {
        const size_t plane =
            self->label_bits % 2 ? piece : piece % 2 * (self->label_bits / 2) + piece / 2;
        for (size_t at = 0; at < points; count++) {
            bit = bit == graph->info_bits ? graph->info_columns * graph->lifting : bit;
            const size_t length =
                bit < graph->info_bits ? fc_min(points - at, graph->info_bits - bit) : points - at;
            runs[count] = (run){ bit, plane * self->stride + first + at, length };
            bit += length;
            at += length;
        }
    }
    return count;
}

static void encode(fc_code* code, const uint8_t* bits, uint8_t* planes)
{
    const ldpc* self = (const ldpc*)code;
    const size_t info_bits = self->graph.info_bits;
    uint8_t* in_a_row = self->dealt ? self->in_a_row : planes;
    for (size_t codeword = 0; codeword < self->split.codewords; codeword++) {
        memcpy(self->codeword, bits + codeword * info_bits, info_bits);
        fc_ldpc_encode(&self->graph, self->codeword, self->scratch);
        run runs[MOST_RUNS];
        for (size_t i = 0, count = list_runs(self, codeword, runs); i < count; i++)
            memcpy(in_a_row + runs[i].place, self->codeword + runs[i].bit, runs[i].count);
    }
    const uint32_t* gathered = self->gathered;
    for (size_t at = 0; gathered && at < self->label_bits * self->stride; at += self->stride)
        for (size_t point = 0, points = self->split.points; point < points; point++)
            planes[at + point] = in_a_row[at + gathered[point]];
}

static size_t message_count(const fc_ldpc_graph* graph)
{
    return graph->row_starts[graph->rows] * fc_ldpc_padded(graph);
}

/// Returns whether its checks hold.
static bool decode_codeword(const ldpc* self, fc_ldpc_state state, fc_request request)
{
    if (!request.resumes) {
        memset(state.messages, 0, message_count(&self->graph) * sizeof *state.messages);
        memset(state.extrinsics, 0, self->length * sizeof *state.extrinsics);
    }
    const size_t iterations = self->iterations * (request.is_interim ? 1 : LAST_DECODING);
    if (!fc_simd(fc_ldpc_decode)(&self->graph, self->channel, iterations, state, self->posteriors))
        return false;
    const int16_t certain = 2 * (int16_t)FC_MAX_LLR * FC_LDPC_UNIT;
    const int16_t* restrict channel = self->channel;
    int16_t* restrict extrinsics = state.extrinsics;
    for (size_t bit = 0, length = self->length; bit < length; bit++)
        extrinsics[bit] =
            (int16_t)((int16_t)(channel[bit] + extrinsics[bit]) < 0 ? -certain : certain);
    return true;
}

static void decide(const int16_t* restrict channel,
                   const int16_t* restrict extrinsics,
                   uint8_t* restrict bits,
                   size_t count)
{
    for (size_t bit = 0; bit < count; bit++)
        bits[bit] = (int16_t)(channel[bit] + extrinsics[bit]) < 0;
}

static void feed_back(
    const int16_t* channel, const int16_t* extrinsics, fc_feedback kind, float* odds, size_t count)
{
    enum { PIECE = 512 };
    if (kind == FC_EXTRINSIC) {
        fc_simd(fc_ldpc_odds)(extrinsics, odds, count);
        return;
    }
    for (size_t at = 0; at < count; at += PIECE) {
        int16_t posteriors[PIECE] = { 0 };
        const size_t length = fc_min(count - at, PIECE);
        for (size_t i = 0; i < length; i++)
            posteriors[i] = (int16_t)(channel[at + i] + extrinsics[at + i]);
        fc_simd(fc_ldpc_odds)(posteriors, odds + at, length);
    }
    if (kind == FC_SURVIVOR)
        fc_simd(fc_harden)(odds, count);
}

static bool decode_in_a_row(const ldpc* self, float* planes, fc_request request)
{
    const size_t info_bits = self->graph.info_bits;
    bool all_are_done = true;
    for (size_t codeword = 0; codeword < self->split.codewords; codeword++) {
        const fc_ldpc_state state = self->states[codeword];
        run runs[MOST_RUNS];
        const size_t count = fc_divisor(list_runs(self, codeword, runs));
        for (const run* own = runs; own < runs + count; own++)
            fc_simd(fc_ldpc_quantize)(planes + own->place, self->channel + own->bit, own->count);
        const size_t end = runs[count - 1].bit + runs[count - 1].count;
        memset(self->channel + end, 0, (self->length - end) * sizeof *self->channel);

        if (!request.resumes || !self->is_done[codeword])
            self->is_done[codeword] = decode_codeword(self, state, request);
        all_are_done &= self->is_done[codeword];
        if (request.bits)
            decide(self->channel, state.extrinsics, request.bits + codeword * info_bits, info_bits);
        for (const run* own = runs; request.soft && own < runs + count; own++)
            feed_back(self->channel + own->bit,
                      state.extrinsics + own->bit,
                      *request.soft,
                      planes + own->place,
                      own->count);
    }
    return all_are_done;
}

static void reorder(const ldpc* self, const float* in, const uint32_t* places, float* out)
{
    for (size_t at = 0; at < self->label_bits * self->stride; at += self->stride)
        fc_simd(fc_gather)(in + at, places, out + at, self->split.points);
}

static bool decode(fc_code* code, float* planes, fc_request request)
{
    const ldpc* self = (const ldpc*)code;
    if (!self->dealt)
        return decode_in_a_row(self, planes, request);
    reorder(self, planes, self->dealt, self->in_a_row);
    const bool is_done = decode_in_a_row(self, self->in_a_row, request);
    if (request.soft)
        reorder(self, self->in_a_row, self->gathered, planes);
    return is_done;
}

/// The frame's points are dealt to the codewords in rounds, each from a random one on. So all meet
/// the same fades and peaks, and one that is done helps to repair the others.
static void deal(const ldpc* self, uint64_t seed)
{
    const size_t codewords = self->split.codewords, points = self->split.points;
    for (size_t point = 0, first = 0; point < points; point++) {
        const size_t round = point / codewords, left = points - round * codewords;
        if (point % codewords == 0)
            first = left < codewords ? codewords - left : fc_random(&seed) % codewords;
        const size_t place = fc_ldpc_first_point(self->split, (first + point) % codewords) + round;
        self->dealt[place] = (uint32_t)point;
        self->gathered[point] = (uint32_t)place;
    }
}

static fc_code* create(fc_pool* pool, const fc_code_config* config, fc_decoding decoding)
{
    const size_t stride = fc_plane_stride(fc_code_points(config));
    ldpc self = {
        .base = { .encode = encode, .decode = decode },
        .split = fc_ldpc_split_of(config),
        .label_bits = config->label_bits,
        .stride = stride,
        .iterations = decoding.iterations,
    };
    fc_ldpc_graph* graph = &self.graph;
    fc_ldpc_graph_init(graph, config);
    self.length = fc_ldpc_columns(graph) * graph->lifting;
    self.codeword = FC_NEW(pool, uint8_t, self.length);
    self.scratch = FC_NEW(pool, uint8_t, fc_ldpc_scratch_size(graph));
    self.channel = FC_NEW(pool, int16_t, self.length + FC_LDPC_LANES);
    self.posteriors = FC_NEW(pool, int16_t, fc_ldpc_columns(graph) * fc_ldpc_pitch(graph));
    self.states = FC_NEW(pool, fc_ldpc_state, self.split.codewords);
    self.is_done = FC_NEW(pool, bool, self.split.codewords);
    if (self.split.codewords > 1) {
        self.dealt = FC_NEW(pool, uint32_t, stride);
        self.gathered = FC_NEW(pool, uint32_t, stride);
        self.in_a_row = FC_NEW(pool, float, stride* self.label_bits);
    }
    if (fc_pool_failed(pool))
        return NULL;
    if (self.dealt)
        deal(&self, config->interleaver_seed);
    for (size_t i = 0; decoding.iterations > 0 && i < self.split.codewords; i++)
        self.states[i] = (fc_ldpc_state){ FC_NEW(pool, int8_t, message_count(graph)),
                                          FC_NEW(pool, int16_t, self.length + FC_LDPC_LANES) };
    for (size_t bit = graph->info_bits; bit < graph->info_columns * graph->lifting; bit++)
        self.channel[bit] = FC_LDPC_MAX_CHANNEL;
    return FC_KEEP(pool, self);
}

const fc_code_type fc_ldpc = {
    .name = "ldpc",
    .has_redundancy = true,
    .info_bits = fc_ldpc_info_bits,
    .create = create,
    .has_checks = true,
    .rate = 0.5,
    .check_rate = fc_ldpc_check,
};

const fc_code_type fc_ldpc_matched = {
    .name = "ldpc-matched",
    .has_redundancy = true,
    .info_bits = fc_ldpc_info_bits,
    .create = create,
    .has_checks = true,
    .rate = 0.5,
    .check_rate = fc_ldpc_check,
    .when_linear = &fc_ldpc,
};
