// SPDX-License-Identifier: GPL-3.0-or-later
// Threads that each deliver a frame of one loop, while its own thread equalizes the next.
//
// The output is that of a single thread. So frames that need their neighbors' guesses, as SMT's do,
// are still corrected one after the other, and only their first pass runs beside that.
#pragma once

#include "receiver/loop.h"

typedef struct fc_crew fc_crew;

/// Of `config->threads` threads, which end with the pool.
fc_crew* fc_crew_create(fc_pool* pool, fc_loop* loop, const fbmcclip_receiver_config* config);

/// Waits for the oldest frame, and writes its bits unless that is NULL. Returns the loop that has
/// delivered it, which stays as it is until the next call, or NULL if no frame is out.
const fc_loop* fc_crew_collect(fc_crew* crew, uint8_t* bits);

/// Hands over the loop's frame at hand. If all that may be are out, it collects the oldest first.
const fc_loop* fc_crew_deliver(fc_crew* crew, uint8_t* bits);

/// Discards the frames that are out.
void fc_crew_reset(fc_crew* crew);
