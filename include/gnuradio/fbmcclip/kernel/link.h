// SPDX-License-Identifier: GPL-3.0-or-later
// The description of a link, which both of its ends share.
#pragma once

#include <gnuradio/fbmcclip/kernel/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/// Fill it with fbmcclip_link_preset(), then change what you need. docs/link.md has the ranges.
typedef struct {
    const char* waveform;
    double sample_rate; ///< Samples a second, before oversampling.
    int64_t fft_size;
    fbmcclip_carriers carriers;
    int64_t cyclic_prefix; ///< Samples, before oversampling.
    fbmcclip_pulse pulse;
    int64_t overlap; ///< The pulse's length in symbols.
    double roll_off;
    int64_t oversampling;
    fbmcclip_constellation constellation;
    const char* labeling;
    const char* code;
    int64_t frame_symbols;
    int64_t interleaver_seed;
    const char* reduction;
    double clip_db; ///< Power at the clipping level over the unclipped mean.
    int64_t clip_oversampling;
    int64_t rounds;
    double bound; ///< In half-distances between points.
    const char* schedule;
    fbmcclip_amplifier amplifier; ///< What follows the transmitter, for the receiver to replay.
    double rapp_smoothness;
    double rapp_phase_deg;
    double saleh_phase_deg;
    double saleh_phase_knee;
    double input_backoff_db; ///< Power at saturation over the unclipped mean, at a gain of 1.
    const char* predistortion;
    fbmcclip_optional code_rate; ///< For ldpc, whose default is 1/2.
    int64_t air_format;          ///< Of bursts.
} fbmcclip_link_config;

typedef struct fbmcclip_link fbmcclip_link;

fbmcclip_status fbmcclip_link_preset(const char* preset, fbmcclip_link_config* config);

/// Validates and copies the settings. Objects made from a link copy it in turn, so it may be
/// destroyed before them.
fbmcclip_status fbmcclip_link_create(const fbmcclip_link_config* config, fbmcclip_link** link);
void fbmcclip_link_destroy(fbmcclip_link* link);

/// The link's own copy of its settings.
const fbmcclip_link_config* fbmcclip_link_settings(const fbmcclip_link* link);

/// F frames of `info_bits` bits become F * frame_samples + tail_samples samples.
size_t fbmcclip_link_info_bits(const fbmcclip_link* link);
size_t fbmcclip_link_frame_samples(const fbmcclip_link* link);
size_t fbmcclip_link_tail_samples(const fbmcclip_link* link);

/// Constellation points in a frame: the number of carriers times `frame_symbols`.
size_t fbmcclip_link_frame_points(const fbmcclip_link* link);

/// The mean power after clipping and the amplifier, over the unclipped one; measured on seeded
/// symbols.
fbmcclip_status fbmcclip_link_relative_power(const fbmcclip_link* link, double* ratio);

/// The complex noise power of a sample that gives this Eb/N0 on a channel of unit energy. Eb is
/// the energy really sent, at that power and with the prefix.
fbmcclip_status
fbmcclip_link_noise_power(const fbmcclip_link* link, double ebn0_db, double* noise_power);

#ifdef __cplusplus
}
#endif
