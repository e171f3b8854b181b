// SPDX-License-Identifier: GPL-3.0-or-later
// The samples of symbols that were decoded, for the tracker to compare the stream with. They are
// not clipped: the distortion is unrelated to them, and so counts as noise.
#pragma once

#include "sync/tracker.h"
#include "waveform/ramp.h"

typedef struct fc_replica fc_replica;

/// A stretch has up to `most_symbols` symbols, and a past of `past` samples.
fc_replica* fc_replica_create(fc_pool* pool,
                              const fc_waveform_config* waveform,
                              fc_ramp ramp,
                              size_t past,
                              size_t most_symbols);

/// Starts behind the preamble. Points are to be scaled by `gain`.
void fc_replica_start(fc_replica* replica, fc_known preamble, fc_complex gain);

/// Goes on at this time and symbol, whatever lay before.
void fc_replica_seek(fc_replica* replica, int64_t time, uint64_t symbol);

/// The next stretch, had it these points. It ends where the symbols after them would start.
fc_known fc_replica_of(fc_replica* replica, const fc_complex* points, size_t symbols);

/// Moves on past that stretch.
void fc_replica_advance(fc_replica* replica);
