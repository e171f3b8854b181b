// SPDX-License-Identifier: GPL-3.0-or-later
// The parity of one LDPC codeword (3GPP TS 38.212, 5.3.2).
#pragma once

#include "coding/ldpc_graph.h"

/// Bytes of scratch that fc_ldpc_encode() needs.
size_t fc_ldpc_scratch_size(const fc_ldpc_graph* graph);

/// Adds the parity to a codeword that has its information and fillers, one bit a byte.
void fc_ldpc_encode(const fc_ldpc_graph* graph, uint8_t* codeword, uint8_t* scratch);
