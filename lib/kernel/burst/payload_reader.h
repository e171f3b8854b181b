// SPDX-License-Identifier: GPL-3.0-or-later
// Decodes the frames of one mode, each with as few corrections as its check asks for. A frame that
// holds is known exactly, and so trains the tracker for the next.
#pragma once

#include "burst/feeder.h"
#include "burst/format.h"
#include "burst/quality.h"
#include "repair/passes.h"

#include <gnuradio/fbmcclip/kernel/burst.h>

/// What may change from one burst to the next.
typedef struct {
    fc_passes passes;
    fc_levels levels;     ///< The header replaces the clipping level.
    bool repairs_symbols; ///< Whether the last frame is corrected once even if it holds.
} fc_burst_settings;

typedef struct fc_payload_reader fc_payload_reader;

/// The config has the pilots, and the frames' check if the code is not that. NULL if its model is.
fc_payload_reader* fc_payload_reader_create(fc_pool* pool,
                                            const fc_burst_format* format,
                                            size_t mode,
                                            fc_repair_config config,
                                            fc_levels levels,
                                            fc_reception* reception);

/// Forgets the earlier bursts.
void fc_payload_reset(fc_payload_reader* reader);

/// The most symbols after a frame that its decoding reads,
size_t fc_payload_ahead(const fc_payload_reader* reader);

/// and the samples past those.
size_t fc_payload_reach(const fc_payload_reader* reader);

/// Starts behind a header that had these points, with the burst's own levels in the settings.
/// Returns what the transmitter does to the payload.
fc_bussgang fc_payload_start(fc_payload_reader* reader,
                             fc_known preamble,
                             fc_header header,
                             const fc_complex* points,
                             fc_burst_settings settings);

/// The symbols whose pilots a frame needs.
fc_pilot_run fc_payload_pilots(const fc_payload_reader* reader, fc_burst_frame frame);

/// Valid until the next frame.
typedef struct {
    const uint8_t* bits; ///< NULL if it has failed.
    size_t bit_count;
    const fc_complex* points; ///< Its data as corrected, for the last frame and one that failed.
    size_t point_count;
    uint32_t corrections;
    fc_quality quality;
} fc_read_frame;

/// Tries a frame without its pilots, if the one before it had much to spare. If that gives no bits,
/// the frame is still to be read.
fc_read_frame fc_payload_read_easily(fc_payload_reader* reader, fc_burst_frame frame);

/// Frames come in their order, but any may be left out. A fade that has taps is worth a try.
fc_read_frame fc_payload_read(fc_payload_reader* reader, fc_burst_frame frame, const fc_fade* fade);
