// SPDX-License-Identifier: GPL-3.0-or-later
// Carriers that hold known points in place of data.
#pragma once

#include "base/base.h"

/// There may be none.
typedef struct {
    size_t count;
    const size_t* carriers;   ///< Ascending.
    size_t period;            ///< In symbols.
    const fc_complex* points; ///< `count` for each symbol of a period.
} fc_pilots;

/// Symbols in a row, with a cell for each carrier.
typedef struct {
    const fc_pilots* pilots;
    size_t carriers, symbols;
    uint64_t first_symbol;
} fc_cells;

static inline size_t fc_data_cells(fc_cells cells)
{
    return cells.symbols * (cells.carriers - cells.pilots->count);
}

static inline const fc_complex* fc_pilots_at(const fc_pilots* pilots, uint64_t symbol)
{
    return pilots->points + symbol % fc_divisor(pilots->period) * pilots->count;
}

/// Copies the items of the data cells, each of `size` bytes, into a row.
void fc_gather_data(fc_cells cells, const void* all, void* data, size_t size);

/// The other way round. The pilots' items become 0.
void fc_scatter_data(fc_cells cells, const void* data, void* all, size_t size);

/// Writes the pilots' cells, and leaves the others.
void fc_place_pilots(fc_cells cells, fc_complex* points);
