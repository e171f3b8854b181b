// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/pilots.h"

#include <string.h>

/// The data cells between the pilot before this one and this one, which may be past the last.
typedef struct {
    size_t first, count;
} gap;

static gap gap_before(fc_cells cells, size_t pilot)
{
    const fc_pilots* pilots = cells.pilots;
    const size_t first = pilot > 0 ? pilots->carriers[pilot - 1] + 1 : 0;
    return (gap){ first,
                  (pilot < pilots->count ? pilots->carriers[pilot] : cells.carriers) - first };
}

void fc_gather_data(fc_cells cells, const void* all, void* data, size_t size)
{
    char* next = data;
    for (size_t symbol = 0; symbol < cells.symbols; symbol++)
        for (size_t pilot = 0; pilot <= cells.pilots->count; pilot++) {
            const gap own = gap_before(cells, pilot);
            const size_t cell = symbol * cells.carriers + own.first;
            memcpy(next, (const char*)all + cell * size, own.count * size);
            next += own.count * size;
        }
}

void fc_scatter_data(fc_cells cells, const void* data, void* all, size_t size)
{
    const char* next = data;
    memset(all, 0, cells.symbols * cells.carriers * size);
    for (size_t symbol = 0; symbol < cells.symbols; symbol++)
        for (size_t pilot = 0; pilot <= cells.pilots->count; pilot++) {
            const gap own = gap_before(cells, pilot);
            const size_t cell = symbol * cells.carriers + own.first;
            memcpy((char*)all + cell * size, next, own.count * size);
            next += own.count * size;
        }
}

void fc_place_pilots(fc_cells cells, fc_complex* points)
{
    const fc_pilots* pilots = cells.pilots;
    for (size_t symbol = 0; symbol < cells.symbols; symbol++, points += cells.carriers)
        for (size_t i = 0; i < pilots->count; i++)
            points[pilots->carriers[i]] = fc_pilots_at(pilots, cells.first_symbol + symbol)[i];
}
