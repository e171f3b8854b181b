// SPDX-License-Identifier: GPL-3.0-or-later
// Makes a station's bursts into samples, and tells it what each mode costs and carries.
#pragma once

#include "arq/station.h"

typedef struct fc_sender fc_sender;

typedef struct {
    fbmcclip_optional full_scale;
    fbmcclip_optional
        max_drive; ///< Given if it predistorts. No sample's magnitude then exceeds it.
} fc_sender_config;

/// Refuses a link that has no modes.
fbmcclip_status fc_sender_create(fc_pool* pool,
                                 const fbmcclip_link* link,
                                 fc_sender_config config,
                                 fc_sender** sender);

/// A config with the `rates`, the `slot` and `max_drive`.
fc_station_config fc_station_config_for(const fc_sender* sender);

/// `predistortion` is the station's. Returns the burst's length. Its samples are valid until the
/// next call.
size_t fc_sender_execute(fc_sender* sender,
                         fbmcclip_burst burst,
                         const fc_gain_curve* predistortion,
                         const fc_complex** samples);
