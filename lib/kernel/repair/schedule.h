// SPDX-License-Identifier: GPL-3.0-or-later
// The channel, the noise and the levels for each symbol that waits to be equalized.
// News about them arrives with the samples, up to two frames before it is used.
#pragma once

#include "base/pool.h"
#include "dsp/stage.h"

/// What holds for a symbol.
typedef struct {
    fbmcclip_taps taps;
    uint64_t channel_id; ///< Changes whenever the taps do.
    fbmcclip_optional noise_power;
    fc_levels levels;
} fc_conditions;

typedef struct fc_schedule fc_schedule;

/// Holds `symbols` symbols and `most_taps` taps for each. The caller sets all conditions for symbol
/// 0.
fc_schedule* fc_schedule_create(fc_pool* pool, size_t symbols, size_t most_taps);

/// Each applies from `symbol` on. A step back forgets what held for all other symbols.
void fc_schedule_set_taps(fc_schedule* schedule, uint64_t symbol, fbmcclip_taps taps);
void fc_schedule_set_noise(fc_schedule* schedule, uint64_t symbol, fbmcclip_optional noise_power);
void fc_schedule_set_levels(fc_schedule* schedule, uint64_t symbol, fc_levels levels);

/// For a symbol that is among the last `symbols` up to the latest news, or after them.
const fc_conditions* fc_schedule_at(const fc_schedule* schedule, uint64_t symbol);

/// Makes the latest conditions those of symbol 0.
void fc_schedule_restart(fc_schedule* schedule);
