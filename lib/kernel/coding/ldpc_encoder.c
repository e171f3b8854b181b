// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/ldpc_encoder.h"

#include "simd/bytes.h"

#include <string.h>

enum { PIECE = 8 * FC_BYTES };

/// The scratch holds each column twice in a row, so that a shifted one is read in one piece.
static size_t pitch_of(const fc_ldpc_graph* graph) { return 2 * graph->lifting + PIECE; }

size_t fc_ldpc_scratch_size(const fc_ldpc_graph* graph)
{
    return (graph->info_columns + FC_LDPC_CORE_ROWS) * pitch_of(graph);
}

static void keep(const fc_ldpc_graph* graph, size_t column, const uint8_t* bits, uint8_t* scratch)
{
    memcpy(scratch + column * pitch_of(graph), bits, graph->lifting);
    memcpy(scratch + column * pitch_of(graph) + graph->lifting, bits, graph->lifting);
}

/// The sum of the shifted columns of these rows, as far as they are below `known`.
static void add_up(const fc_ldpc_graph* graph,
                   size_t row,
                   size_t rows,
                   size_t known,
                   const uint8_t* scratch,
                   uint8_t* sum)
{
    for (size_t at = 0; at < graph->lifting; at += PIECE) {
        fc_bytes total[PIECE / FC_BYTES] = { 0 };
        for (size_t i = graph->row_starts[row]; i < graph->row_starts[row + rows]; i++) {
            const fc_ldpc_edge edge = graph->edges[i];
            if (edge.column >= known)
                continue;
            const uint8_t* bits = scratch + edge.column * pitch_of(graph) + edge.shift + at;
            FC_UNROLL
            for (size_t part = 0; part < FC_COUNT(total); part++)
                total[part] ^= ((const fc_bytes*)bits)[part];
        }
        memcpy(sum + at, total, PIECE);
    }
}

/// In the sum of the core rows, all parity cancels but the first column. Two of its three shifts
/// are equal, and the third is left.
static size_t shift_left_over(const fc_ldpc_graph* graph)
{
    size_t shift = 0;
    for (size_t i = 0; i < graph->row_starts[FC_LDPC_CORE_ROWS]; i++)
        if (graph->edges[i].column == graph->info_columns)
            shift ^= graph->edges[i].shift;
    return shift;
}

void fc_ldpc_encode(const fc_ldpc_graph* graph, uint8_t* codeword, uint8_t* scratch)
{
    const size_t lifting = graph->lifting, first = graph->info_columns;
    for (size_t column = 0; column < first; column++)
        keep(graph, column, codeword + column * lifting, scratch);

    uint8_t sum[FC_LDPC_MAX_LIFTING] = { 0 };
    add_up(graph, 0, FC_LDPC_CORE_ROWS, first, scratch, sum);
    const size_t shift = shift_left_over(graph);
    memcpy(codeword + first * lifting + shift, sum, lifting - shift);
    memcpy(codeword + first * lifting, sum + lifting - shift, shift);
    keep(graph, first, codeword + first * lifting, scratch);

    // Each other column is the last of one row, and not shifted there.
    for (size_t column = first + 1; column < fc_ldpc_columns(graph); column++) {
        const bool is_core = column < first + FC_LDPC_CORE_ROWS;
        add_up(graph, column - first - is_core, 1, column, scratch, sum);
        memcpy(codeword + column * lifting, sum, lifting);
        if (is_core)
            keep(graph, column, sum, scratch);
    }
}
