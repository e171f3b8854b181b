// SPDX-License-Identifier: GPL-3.0-or-later
// The interface of a peak reduction. A new reduction is one file, and a line in reduction.c.
#pragma once

#include "link/levels.h"
#include "waveform/waveform.h"

/// A symbol on its way through the transmitter, with the levels that it is sent at.
typedef struct {
    const fc_complex* points; ///< One for each carrier, or NULL for silence.
    fc_levels levels;
} fc_symbol;

/// Changes symbols so that their signal has lower peaks. One symbol goes in for each that comes
/// out, `delay` steps later; silence stays silence, and pushes the last symbols out.
typedef struct fc_reducer fc_reducer;
struct fc_reducer {
    size_t delay; ///< Also how many neighbors on each side a symbol's fate depends on.

    /// Starts from silence, with the symbol `index` next.
    void (*reset)(fc_reducer* self, uint64_t index);

    /// The result is valid until the next step.
    fc_symbol (*step)(fc_reducer* self, fc_symbol symbol);
};

typedef struct fc_reduction {
    const char* name;
    bool distorts;
    bool clips_samples; ///< Whether the synthesized samples are clipped as they are sent.
    bool bounds_points; ///< Whether each point stays near its place, at a gain of 1.
    fc_reducer* (*create)(fc_pool* pool, const fbmcclip_link* link);

    /// Refuses a link that it cannot work on. NULL if there is none.
    fbmcclip_status (*check)(const fbmcclip_link* link);
} fc_reduction;

const char* fc_reduction_name(size_t index);
const fc_reduction* fc_reduction_named(const char* name);

/// All that the link's transmitter does to symbols: predistortion, and then its reduction.
fc_reducer* fc_link_reducer_create(fc_pool* pool, const fbmcclip_link* link);

/// The rate of the link's first nonlinearity, without a prefix.
fc_sampling fc_clipping_rate(const fbmcclip_link* link);

/// The `reset` of a reducer without memory.
void fc_reset_nothing(fc_reducer* self, uint64_t index);

/// The reducer that changes nothing.
fc_reducer* fc_passing_reducer_create(fc_pool* pool, const fbmcclip_link* link);

/// `first`, then `second`. NULL if either is.
fc_reducer* fc_reducers_in_series(fc_pool* pool, fc_reducer* first, fc_reducer* second);
