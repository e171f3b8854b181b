// SPDX-License-Identifier: GPL-3.0-or-later
// Hands a front end the aligned samples of a burst, with the channel and the noise as estimated.
#pragma once

#include "repair/front_end.h"
#include "sync/fading.h"

/// A burst as the synchronizer knows it. The burst's reader keeps it up to date for its parts.
typedef struct {
    fc_tracker* tracker;
    size_t most_taps; ///< Of its channel.
    fc_excerpt stream;
    float noise_power;
    fc_levels levels;
    fc_complex preamble_gain; ///< The amplitude at which the preamble left the amplifier.
    fc_fade fade;             ///< If it has taps, they take the place of the tracker's.
} fc_reception;

typedef struct fc_feeder fc_feeder;

/// NULL if the front end is.
fc_feeder* fc_feeder_create(fc_pool* pool,
                            const fc_reception* reception,
                            fc_frame_shape shape,
                            fc_front_end* front_end);

/// Samples past the end of a frame that it reads.
size_t fc_feeder_reach(const fc_feeder* feeder);

/// Has the front end take so many symbols at this time of the burst as those from `symbol` on.
/// Returns false if the estimate is no channel.
bool fc_feeder_start(fc_feeder* feeder, int64_t time, uint64_t symbol, size_t symbols);

/// Feeds it so many symbols more, up to a frame.
void fc_feeder_continue(fc_feeder* feeder, size_t symbols);
