// SPDX-License-Identifier: GPL-3.0-or-later
// A first estimate of a preamble's frequency offset, through any channel.
//
// The spectrum of one chirp times the conjugate of the other's has lost the channel's phase and the
// timing, and is shifted by the offset. Its best match with the known product gives that to within
// a bin, and the phase from one chirp to the next gives the rest.
#pragma once

#include "sync/preamble.h"

typedef struct fc_frequency_search fc_frequency_search;

fc_frequency_search* fc_frequency_search_create(fc_pool* pool, const fc_sync_config* config);

/// In cycles a sample, for the two chirps' worth of samples at which a preamble nearly starts. It
/// looks half as far again as `most_offset`, and at most a third of the bandwidth from `near`.
double
fc_frequency_search_execute(fc_frequency_search* search, const fc_complex* samples, double near);
