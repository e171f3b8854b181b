// SPDX-License-Identifier: GPL-3.0-or-later
// Makes a station's bursts into samples, and tells it what each mode costs and carries.
#pragma once

#include "arq/station.h"

typedef struct fc_sender fc_sender;

/// Refuses a link that has no modes.
fbmcclip_status
fc_sender_create(fc_pool* pool, const fbmcclip_link* link, fbmcclip_optional full_scale, fc_sender** sender);

/// A config with the `rates` and the `slot`.
fc_station_config fc_station_config_for(const fc_sender* sender);

/// Returns the burst's length. Its samples are valid until the next call.
size_t fc_sender_execute(fc_sender* sender, fbmcclip_burst burst, const fc_complex** samples);
