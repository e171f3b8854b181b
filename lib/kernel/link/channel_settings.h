// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/network.h"
#include "channel/tuner.h"
#include "link/link.h"

#include <gnuradio/fbmcclip/kernel/channel.h>

#define FC_MAX_CHANNEL_TAPS 16384

typedef enum { FC_FIXED, FC_RAYLEIGH, FC_RAYLEIGH_NORMALIZED } fc_fading;
const char* fc_fading_name(size_t index);

extern const fc_setting fc_channel_settings[];

/// Without a link, there is no profile with echoes.
fc_tap_grid fc_tap_grid_of(const fbmcclip_link* link);

fc_network fc_channel_network(const fbmcclip_link* link, const fbmcclip_channel_config* config);

/// Taps in the longest response that the profile can have.
double fc_channel_length(const fbmcclip_link* link, const fbmcclip_channel_config* config);

/// Samples a second, with oversampling; 1 without a link.
double fc_stream_rate(const fbmcclip_link* link);

/// These two take checked settings.
fc_complex fc_sender_image(const fbmcclip_channel_config* config);
fc_tuner_config fc_tuner_config_of(const fbmcclip_link* link,
                                   const fbmcclip_channel_config* config);

/// Checks the settings against the link, which may be NULL, as fc_settings_check() does and more.
/// Fills in `reference_power` if a setting needs it.
fbmcclip_status fc_channel_check(const fbmcclip_link* link, fbmcclip_channel_config* config);
