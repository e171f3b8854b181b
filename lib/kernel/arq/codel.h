// SPDX-License-Identifier: GPL-3.0-or-later
// A queue of PDUs that drops by CoDel (RFC 8289). That rule counts on senders that slow down, so
// against the others no PDU may wait longer than a limit. Times are in seconds.
#pragma once

#include "arq/frames.h"
#include "base/pool.h"

typedef struct {
    double target;   ///< The waiting time that may last,
    double interval; ///< and for how long it may be exceeded.
    double limit;
} fc_codel_config;

typedef struct fc_codel fc_codel;

fc_codel* fc_codel_create(fc_pool* pool, fc_codel_config config);

/// The PDU has 1 to FC_MAX_PDU_BYTES. If the memory is full, the oldest give way.
void fc_codel_push(fc_codel* queue, fbmcclip_bytes pdu, double now);

/// Writes the next PDU and returns its length, or 0 if there is none.
size_t fc_codel_pop(fc_codel* queue, double now, uint8_t* bytes);

/// Drops what has waited beyond the limit.
void fc_codel_expire(fc_codel* queue, double now);

size_t fc_codel_count(const fc_codel* queue);
uint64_t fc_codel_dropped(const fc_codel* queue);
