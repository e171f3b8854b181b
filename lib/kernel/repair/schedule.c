// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/schedule.h"

#include <string.h>

struct fc_schedule {
    fc_conditions* ring; ///< By symbol, up to `latest`. Later symbols are like that one.
    size_t symbols;
    uint64_t latest;

    /// A ring of channels. A symbol adds at most one, so one more than `symbols` is enough.
    fc_complex* taps;
    size_t most_taps;
    size_t newest_taps;
    bool latest_owns_taps;
    uint64_t channels; ///< So far.
};

fc_schedule* fc_schedule_create(fc_pool* pool, size_t symbols, size_t most_taps)
{
    const fc_schedule schedule = {
        .ring = FC_NEW(pool, fc_conditions, symbols),
        .symbols = symbols,
        .taps = FC_NEW(pool, fc_complex, (symbols + 1) * most_taps),
        .most_taps = most_taps,
    };
    return FC_KEEP(pool, schedule);
}

const fc_conditions* fc_schedule_at(const fc_schedule* schedule, uint64_t symbol)
{
    const uint64_t known = symbol < schedule->latest ? symbol : schedule->latest;
    return &schedule->ring[known % schedule->symbols];
}

/// Carries the latest conditions forward to `symbol`, and returns them there.
static fc_conditions* extend(fc_schedule* schedule, uint64_t symbol)
{
    const fc_conditions latest = *fc_schedule_at(schedule, symbol);
    const uint64_t gap = symbol - schedule->latest; // A step back wraps, and fills the ring.
    for (uint64_t back = 0; back < gap && back < schedule->symbols; back++)
        schedule->ring[(symbol - back) % schedule->symbols] = latest;
    schedule->latest = symbol;
    schedule->latest_owns_taps &= gap == 0;
    return &schedule->ring[symbol % schedule->symbols];
}

void fc_schedule_set_taps(fc_schedule* schedule, uint64_t symbol, fbmcclip_taps taps)
{
    fc_conditions* conditions = extend(schedule, symbol);
    const size_t bytes = taps.count * sizeof(fc_complex);
    if (taps.count == conditions->taps.count &&
        memcmp((const void*)taps.values, (const void*)conditions->taps.values, bytes) == 0)
        return;
    if (!schedule->latest_owns_taps)
        schedule->newest_taps = (schedule->newest_taps + 1) % (schedule->symbols + 1);
    schedule->latest_owns_taps = true;
    fc_complex* own = schedule->taps + schedule->newest_taps * schedule->most_taps;
    conditions->taps = (fbmcclip_taps){ memcpy(own, taps.values, bytes), taps.count };
    conditions->channel_id = ++schedule->channels;
}

void fc_schedule_set_noise(fc_schedule* schedule, uint64_t symbol, fbmcclip_optional noise_power)
{
    extend(schedule, symbol)->noise_power = noise_power;
}

void fc_schedule_set_levels(fc_schedule* schedule, uint64_t symbol, fc_levels levels)
{
    extend(schedule, symbol)->levels = levels;
}

void fc_schedule_restart(fc_schedule* schedule)
{
    schedule->ring[0] = *fc_schedule_at(schedule, schedule->latest);
    schedule->latest = 0;
}
