// SPDX-License-Identifier: GPL-3.0-or-later
// A validated link, with the sizes and tables that follow from its settings.
#pragma once

#include "base/pool.h"
#include "base/settings.h"
#include "mapping/constellation.h"

#include <gnuradio/fbmcclip/kernel/link.h>

/// A "symbol" is one period of the waveform. It carries one constellation point on each carrier.
struct fbmcclip_link {
    fc_pool* pool; ///< NULL for a copy, which lives in the pool of its user.
    fbmcclip_link_config config;
    const struct fc_waveform_type* waveform;
    const struct fc_code_type* code;
    const struct fc_reduction* reduction;
    fc_constellation constellation;
    bool has_amplifier;
    bool predistorts;
    bool distorts; ///< Whether there is a reduction or an amplifier.

    const int64_t* bins; ///< Ascending.
    size_t carriers;
    size_t frame_symbols;
    size_t frame_points;
    size_t coded_bits;
    size_t info_bits;
    size_t symbol_samples;
    size_t frame_samples;
    size_t tail_samples;
    double reference_power; ///< Of an unclipped sample.
};

#define FC_MAX_FRAME_SIZE 16777216 // Of coded bits, and of samples.

#define FC_MAX_ROUNDS 32

extern const fc_setting fc_link_settings[];
const char* fc_preset_name(size_t index);

fbmcclip_link* fc_link_copy(fc_pool* pool, const fbmcclip_link* link);

/// A link in a pool, of settings that are known to be valid.
const fbmcclip_link* fc_link_create_in(fc_pool* pool, const fbmcclip_link_config* config);

/// Fails for NULL.
fbmcclip_status fc_check_link(const fbmcclip_link* link);
