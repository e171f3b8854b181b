// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes a burst's frames one by one, each with as few corrections as its CRC asks for. A frame
// that holds is known exactly, and so trains the tracker for the next.
#pragma once

#include "burst/feeder.h"
#include "burst/header.h"
#include "receiver/loop.h"

typedef struct fc_payload_reader fc_payload_reader;

fc_payload_reader*
fc_payload_reader_create(fc_pool* pool, fc_loop* loop, fc_tracker* tracker, size_t most_taps);

/// Samples from the start of a frame on that its decoding may read.
size_t fc_payload_span(const fc_payload_reader* reader);

/// Samples past the end of the last frame that it reads.
size_t fc_payload_reach(const fc_payload_reader* reader);

/// Whether a burst's last frame is corrected once even if its CRC does not ask for that.
void fc_payload_repair_symbols(fc_payload_reader* reader, bool wanted);

/// Starts behind a header that had these points.
void fc_payload_start(fc_payload_reader* reader,
                      const fc_reception* reception,
                      fc_known preamble,
                      fc_header header,
                      const fc_complex* points);

/// Decodes the next frame, and writes its `frame_bytes` bytes. Returns whether its CRC holds, and
/// raises `iterations` to the corrections that it made.
bool fc_payload_read(fc_payload_reader* reader,
                     const fc_reception* reception,
                     uint8_t* bytes,
                     uint32_t* iterations);
