// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/replica.h"

#include "simd/arrays.h"

#include <string.h>

struct fc_replica {
    fc_frame_shape symbol;
    fc_waveform* waveform;
    fc_ramp ramp;
    size_t past;
    fc_complex*
        carried; ///< The past, and the tail that the earlier symbols have begun, at a gain of 1.
    fc_complex* samples; ///< The same, and then the stretch.
    fc_complex gain;
    int64_t time;
    uint64_t index; ///< Of the next symbol.
    size_t symbols; ///< In the last stretch.
};

static size_t carried_bytes(const fc_replica* self)
{
    return (self->past + self->symbol.tail) * sizeof(fc_complex);
}

fc_replica* fc_replica_create(fc_pool* pool,
                              const fc_waveform_config* waveform,
                              fc_ramp ramp,
                              size_t past,
                              size_t most_symbols)
{
    const fc_frame_shape symbol = fc_frame_shape_of(waveform, 1);
    past = fc_max(past, ramp.length > 0 ? ramp.size : 0);
    const size_t carried = past + symbol.tail;
    const fc_replica self = {
        .symbol = symbol,
        .waveform = fc_waveform_create(pool, waveform),
        .ramp = ramp,
        .past = past,
        .carried = FC_NEW(pool, fc_complex, carried),
        .samples = FC_NEW(pool, fc_complex, carried + most_symbols * symbol.period),
    };
    return FC_KEEP(pool, self);
}

void fc_replica_start(fc_replica* replica, fc_known preamble, fc_complex gain)
{
    memset(replica->carried, 0, carried_bytes(replica));
    memcpy(replica->carried,
           preamble.samples + preamble.count - replica->past,
           replica->past * sizeof(fc_complex));
    replica->gain = gain;
    replica->time = preamble.time + (int64_t)preamble.count;
    replica->index = 0;
}

void fc_replica_seek(fc_replica* replica, int64_t time, uint64_t symbol)
{
    replica->time = time;
    replica->index = symbol;
}

fc_known fc_replica_of(fc_replica* replica, const fc_complex* points, size_t symbols)
{
    const fc_frame_shape symbol = replica->symbol;
    fc_complex* stretch = replica->samples + replica->past;
    memcpy(replica->samples, replica->carried, carried_bytes(replica));
    for (size_t i = 0; i < symbols; i++)
        replica->waveform->synthesize(replica->waveform,
                                      points + i * symbol.carriers,
                                      replica->index + i,
                                      stretch + i * symbol.period);
    fc_simd(fc_scale)(stretch, replica->gain, stretch, symbols * symbol.period);
    for (size_t i = 0; i < symbols; i++)
        fc_ramp_edge(replica->ramp,
                     replica->index + i > 0 ? FC_INNER_EDGE : FC_FIRST_EDGE,
                     stretch + i * symbol.period);
    replica->symbols = symbols;
    return (fc_known){ stretch, symbols * symbol.period, replica->time };
}

void fc_replica_advance(fc_replica* replica)
{
    const size_t count = replica->symbols * replica->symbol.period;
    memcpy(replica->carried, replica->samples + count, carried_bytes(replica));
    replica->time += (int64_t)count;
    replica->index += replica->symbols;
}
