// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes a burst's frames one by one, each with as few corrections as its CRC asks for. A frame
// that holds is known exactly, and so trains the tracker for the next.
#pragma once

#include "burst/feeder.h"
#include "burst/format.h"
#include "burst/header.h"
#include "repair/passes.h"

#include <gnuradio/fbmcclip/kernel/burst.h>

/// What may change from one burst to the next.
typedef struct {
    fc_passes passes;
    fc_levels levels;     ///< The header replaces the clipping level.
    bool repairs_symbols; ///< Whether the last frame is corrected once even if its CRC holds.
} fc_burst_settings;

typedef struct fc_payload_reader fc_payload_reader;

fc_payload_reader* fc_payload_reader_create(fc_pool* pool,
                                            const fc_burst_format* format,
                                            fc_repair_config config,
                                            fc_levels levels,
                                            const fc_reception* reception);

/// Samples from the start of a frame on that its decoding may read.
size_t fc_payload_span(const fc_payload_reader* reader);

/// Samples past the end of the last frame that it reads.
size_t fc_payload_reach(const fc_payload_reader* reader);

/// Starts behind a header that had these points. Returns what the transmitter does to the payload.
fc_bussgang fc_payload_start(fc_payload_reader* reader,
                             fc_known preamble,
                             fc_header header,
                             const fc_complex* points,
                             fc_burst_settings settings);

/// Decodes the next frame, and writes its `frame_bytes` bytes. Returns whether its CRC holds. It
/// gives the packet its points, and raises its `iterations` to the corrections that it made.
bool fc_payload_read(fc_payload_reader* reader, uint8_t* bytes, fbmcclip_packet* packet);
