// SPDX-License-Identifier: GPL-3.0-or-later
// The layout of a burst: two chirps, the header's symbols, the payload's frames, and silence.
// docs/air-format.md specifies both versions. The first has one mode, which is its link.
#pragma once

#include "burst/header.h"
#include "link/link.h"
#include "sync/preamble.h"
#include "waveform/pilots.h"
#include "waveform/ramp.h"

#define FC_MAX_BURST_SAMPLES 16777216
#define FC_CRC_BYTES 4

/// Lengths count samples, oversampling included. A burst's time starts with its first chirp.
typedef struct {
    unsigned version;
    fc_sync_config preamble;
    fc_frame_shape header;
    fc_frame_shape frame; ///< The longest.
    size_t pilots;        ///< Carriers of the payload that hold them.
    fc_ramp ramp;
    size_t guard; ///< The silence at the end, in which the echoes die down.
    size_t modes;
    size_t own_mode;     ///< That of the link's settings,
    fc_code_config code; ///< and their code.
    size_t most_symbols; ///< In a payload.
    double sample_rate;
} fc_burst_format;

/// Refuses a link that cannot carry bursts, and NULL.
fbmcclip_status fc_burst_check(const fbmcclip_link* link);

fc_burst_format fc_burst_format_of(const fbmcclip_link* link);

/// The link with the settings of a mode.
const fbmcclip_link* fc_link_in_mode(fc_pool* pool, const fbmcclip_link* link, size_t mode);

/// The shortest frame that there is.
size_t fc_fewest_frame_symbols(const fc_burst_format* format);

fc_code_config fc_frame_code(const fc_burst_format* format, size_t mode, size_t symbols);

fc_pilots fc_burst_pilots_create(fc_pool* pool, const fc_burst_format* format);

/// The number of the header's first symbol, from which pilots count on. It is even, and above 0.
uint64_t fc_first_burst_symbol(fc_header header);

static inline size_t fc_burst_frames(const fc_burst_format* format, size_t symbols)
{
    return fc_divide_up(symbols, format->frame.symbols);
}

/// A frame of a payload.
typedef struct {
    int64_t time;
    uint64_t first_symbol;
    size_t symbols;
    size_t following; ///< The burst's symbols after it.
} fc_burst_frame;

fc_burst_frame fc_burst_frame_at(const fc_burst_format* format, fc_header header, size_t index);

/// Where a symbol of the payload starts.
size_t fc_payload_time(const fc_burst_format* format, size_t symbol);

/// With a payload of so many symbols, and with the lead before the time 0.
size_t fc_burst_length(const fc_burst_format* format, size_t symbols);

/// The amplitude that the preamble is sent at, over the RMS of the unclipped signal.
float fc_preamble_ratio(const fc_model* model, fc_levels levels);

/// The amplitude at which it leaves the model's amplifier.
fc_complex fc_preamble_gain(const fc_burst_format* format, const fc_model* model, fc_levels levels);

fbmcclip_status fc_check_full_scale(fbmcclip_optional full_scale);
