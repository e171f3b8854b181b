// SPDX-License-Identifier: GPL-3.0-or-later
// Reads bursts from a stream, a step at a time: search, preamble and header, then frame by frame.
// What a step reads depends on the stream alone, and not on how much more of it is at hand.
#pragma once

#include "burst/payload_reader.h"

typedef struct fc_burst_reader fc_burst_reader;

/// Positions in the stream.
typedef struct {
    int64_t first, end;
} fc_interval;

fc_burst_reader* fc_burst_reader_create(fc_pool* pool,
                                        const fbmcclip_link* link,
                                        const fbmcclip_receiver_config* config);

/// Searches from the position 0.
void fc_burst_reader_reset(fc_burst_reader* reader);

/// The most samples that a step reads.
size_t fc_burst_reader_span(const fc_burst_reader* reader);

/// What the next step reads.
fc_interval fc_burst_reader_needs(const fc_burst_reader* reader);

/// As fbmcclip_burst_receiver_learned_amplifier().
bool fc_burst_reader_amplifier(const fc_burst_reader* reader, fbmcclip_amplifier_model* model);

void fc_burst_reader_renew_amplifier(fc_burst_reader* reader);

bool fc_burst_reader_is_searching(const fc_burst_reader* reader);

/// Returns the packet that the step has finished, if any.
const fbmcclip_packet*
fc_burst_reader_step(fc_burst_reader* reader, fc_excerpt stream, fc_burst_settings settings);
