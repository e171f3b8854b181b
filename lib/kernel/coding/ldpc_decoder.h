// SPDX-License-Identifier: GPL-3.0-or-later
// Layered belief propagation on one LDPC codeword. docs/codes.md says how it works.
#pragma once

#include "coding/ldpc_graph.h"
#include "simd/dispatch.h"

/// An LLR here is ln(P(0) / P(1)) times this, so that a sign bit is a decision.
#define FC_LDPC_UNIT 8

/// A check's message fits a byte, and the largest can overrule any LLR of the channel.
#define FC_LDPC_MAX_CHANNEL (12 * FC_LDPC_UNIT)

/// LLRs in the widest vector. Every array of them has that many to spare.
#define FC_LDPC_LANES ((size_t)2 * FC_MAX_WIDTH)

/// Vectors that are worked on side by side.
#define FC_LDPC_ABREAST 4

static inline size_t fc_ldpc_padded(const fc_ldpc_graph* graph)
{
    return fc_round_up(graph->lifting, 2 * FC_LDPC_LANES);
}

/// What a decoding leaves for the next one to go on from.
typedef struct {
    int8_t* messages;    ///< From each check to each of its bits; fc_ldpc_padded() for an edge.
    int16_t* extrinsics; ///< Their sum for each bit of the codeword.
} fc_ldpc_state;

static inline size_t fc_ldpc_pitch(const fc_ldpc_graph* graph)
{
    return fc_ldpc_padded(graph) + FC_LDPC_ABREAST * FC_LDPC_LANES;
}

/// Runs up to so many iterations, and returns whether all checks hold. `posteriors` is scratch, of
/// fc_ldpc_pitch() for each column.
FC_DECLARE_LOOP(bool,
                fc_ldpc_decode,
                const fc_ldpc_graph* graph,
                const int16_t* channel,
                size_t iterations,
                fc_ldpc_state state,
                int16_t* posteriors);

/// Between odds and these LLRs. Each writes only `count` items.
FC_DECLARE_LOOP(void, fc_ldpc_quantize, const float* odds, int16_t* llrs, size_t count);
FC_DECLARE_LOOP(void, fc_ldpc_odds, const int16_t* llrs, float* odds, size_t count);
