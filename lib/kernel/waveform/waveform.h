// SPDX-License-Identifier: GPL-3.0-or-later
// The interface of a waveform. A new waveform is one file, and a line in waveform.c.
#pragma once

#include "link/link.h"

/// The transmitter may clip at another rate than it sends at, and needs no prefix there.
typedef struct {
    size_t oversampling;
    size_t prefix; ///< Samples before oversampling.
} fc_sampling;

fc_sampling fc_output_sampling(const fbmcclip_link_config* config);

typedef struct {
    size_t period; ///< Samples from one symbol to the next.
    size_t tail;   ///< Samples by which a symbol outlasts its period.
    double power;  ///< Of a sample, with points of unit power.
} fc_geometry;

/// How many neighbors on each side a symbol overlaps.
static inline size_t fc_reach(fc_geometry geometry)
{
    return fc_divide_up(geometry.tail, geometry.period);
}

/// Orthonormal transforms for one symbol, which spans period + tail samples. `index` counts
/// symbols from the start of the burst. Nothing is kept from one call to the next.
typedef struct fc_waveform fc_waveform;
struct fc_waveform {
    fc_geometry geometry;

    /// Adds to the first `tail` samples, which earlier symbols have begun, and writes the rest.
    void (*synthesize)(fc_waveform* self,
                       const fc_complex* points,
                       uint64_t index,
                       fc_complex* samples);
    void (*analyze)(fc_waveform* self,
                    const fc_complex* samples,
                    uint64_t index,
                    fc_complex* points);
};

typedef struct fc_waveform_type {
    const char* name;
    const char* default_equalizer;

    /// Checks the settings that only this waveform uses.
    fbmcclip_status (*check)(const fbmcclip_link_config* config);
    fc_geometry (*geometry)(const fbmcclip_link_config* config, fc_sampling sampling);
    fc_waveform* (*create)(fc_pool* pool, const fbmcclip_link* link, fc_sampling sampling);

    bool is_single_carrier; ///< Its samples are then far from Gaussian.
} fc_waveform_type;

extern const fc_waveform_type fc_ofdm, fc_smt, fc_scfdma, fc_tdma;

const char* fc_waveform_name(size_t index);
const fc_waveform_type* fc_waveform_named(const char* name);

/// The link's waveform as it is sent.
fc_geometry fc_link_geometry(const fbmcclip_link* link);
fc_waveform* fc_waveform_create(fc_pool* pool, const fbmcclip_link* link);
