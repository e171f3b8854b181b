// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/replica.h"

#include "simd/arrays.h"
#include "waveform/waveform.h"

#include <string.h>

struct fc_replica {
    const fbmcclip_link* link;
    fc_waveform* waveform;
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
    return (self->past + self->link->tail_samples) * sizeof(fc_complex);
}

fc_replica*
fc_replica_create(fc_pool* pool, const fbmcclip_link* link, size_t past, size_t most_symbols)
{
    const size_t carried = past + link->tail_samples;
    const fc_replica self = {
        .link = link,
        .waveform = fc_waveform_create(pool, link),
        .past = past,
        .carried = FC_NEW(pool, fc_complex, carried),
        .samples = FC_NEW(pool, fc_complex, carried + most_symbols * link->symbol_samples),
    };
    return self.waveform && self.carried && self.samples ? FC_KEEP(pool, self) : NULL;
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

fc_known fc_replica_of(fc_replica* replica, const fc_complex* points, size_t symbols)
{
    const fbmcclip_link* link = replica->link;
    fc_complex* stretch = replica->samples + replica->past;
    memcpy(replica->samples, replica->carried, carried_bytes(replica));
    for (size_t i = 0; i < symbols; i++)
        replica->waveform->synthesize(replica->waveform,
                                      points + i * link->carriers,
                                      replica->index + i,
                                      stretch + i * link->symbol_samples);
    fc_simd(fc_scale)(stretch, replica->gain, stretch, symbols * link->symbol_samples);
    replica->symbols = symbols;
    return (fc_known){ stretch, symbols * link->symbol_samples, replica->time };
}

void fc_replica_advance(fc_replica* replica)
{
    const size_t count = replica->symbols * replica->link->symbol_samples;
    memcpy(replica->carried, replica->samples + count, carried_bytes(replica));
    replica->time += (int64_t)count;
    replica->index += replica->symbols;
}
