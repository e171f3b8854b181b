// SPDX-License-Identifier: GPL-3.0-or-later
// The shape of an LDPC frame: its codewords, and their parity checks. Clauses are of 3GPP
// TS 38.212.
#pragma once

#include "coding/code.h"

enum {
    FC_LDPC_MAX_LIFTING = 384,
    FC_LDPC_MAX_ROWS = 46,
    FC_LDPC_MAX_COLUMNS = 68,
    FC_LDPC_MAX_EDGES = 316,
    FC_LDPC_CORE_ROWS = 4, ///< Each later row adds a column of parity that no other row reads.
};

/// Check i of a row reads bit (i + shift) mod Z of the column.
typedef struct {
    uint16_t column, shift;
} fc_ldpc_edge;

/// The rows of the parity-check matrix whose parity is sent. Bit i of column c is bit c Z + i of
/// the codeword: first the information, then fillers that are 0, and then the parity.
typedef struct {
    size_t lifting; ///< Z
    size_t info_bits;
    size_t punctured; ///< The first bits, which are never sent.
    size_t info_columns, rows;
    uint16_t row_starts[FC_LDPC_MAX_ROWS + 1]; ///< Among the edges.
    fc_ldpc_edge edges[FC_LDPC_MAX_EDGES];
} fc_ldpc_graph;

static inline size_t fc_ldpc_columns(const fc_ldpc_graph* graph)
{
    return graph->info_columns + graph->rows;
}

/// A frame's codewords have equal shares of its points. The last ones get one more if need be
/// (5.4.2.1).
typedef struct {
    size_t codewords, points;
    size_t info_bits; ///< Of each codeword.
} fc_ldpc_split;

fc_ldpc_split fc_ldpc_split_of(const fc_code_config* config);

/// With the codewords in a row: the first point of one, or after the last one their end.
size_t fc_ldpc_first_point(fc_ldpc_split split, size_t codeword);

void fc_ldpc_graph_init(fc_ldpc_graph* graph, const fc_code_config* config);

/// As in fc_code_type.
size_t fc_ldpc_info_bits(const fc_code_config* config);
fbmcclip_status fc_ldpc_check(const fc_code_config* config);
