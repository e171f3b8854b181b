// SPDX-License-Identifier: GPL-3.0-or-later
// The two base graphs of 3GPP TS 38.212, tables 5.3.2-2 and 5.3.2-3.
#pragma once

#include "base/base.h"

/// A circulant of the parity-check matrix, with its shift for each set of lifting sizes.
typedef struct {
    uint8_t row, column;
    uint16_t shifts[8];
} fc_ldpc_entry;

typedef struct {
    size_t info_columns, rows;
    size_t entry_count;
    const fc_ldpc_entry* entries; ///< By row, and then by column.
} fc_ldpc_base;

extern const fc_ldpc_base fc_ldpc_base_1, fc_ldpc_base_2;
