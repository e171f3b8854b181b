// SPDX-License-Identifier: GPL-3.0-or-later
// One end of the two-way link, as a state machine that knows packets and no samples. It is given
// the time, in seconds that never go back.
#pragma once

#include "arq/far_feedback.h"
#include "arq/rate_control.h"
#include "arq/receive_window.h"
#include "arq/send_window.h"

typedef struct {
    uint32_t session; ///< From 1 to FC_SESSIONS - 1, and another one after each restart.
    fc_rates rates;   ///< They must outlive the station.
    double slot;      ///< The usual length of a burst's payload. Every timer is a multiple of it.
    size_t max_retries;
    double queue_limit;
    fc_delivery delivery;
    fc_curve_source curves;      ///< For a far end that linearizes.
    fbmcclip_optional max_drive; ///< Over the full scale. If it is given, this end does.
} fc_station_config;

typedef struct fc_station fc_station;

fc_station* fc_station_create(fc_pool* pool, fc_station_config config);

/// For the PDUs. If none is given, the station chooses.
void fc_station_set_mode(fc_station* station, fbmcclip_optional mode);

/// Takes a PDU to send, or says why not.
fbmcclip_status fc_station_offer(fc_station* station, fbmcclip_bytes pdu, double now);

/// Takes what the burst receiver has found, which may be anything.
void fc_station_hear(fc_station* station, const fbmcclip_packet* packet, double now);

/// Call it whenever the transmitter is free. The burst has no packets if nothing is due, and is
/// valid until the next such call.
fbmcclip_burst fc_station_next_burst(fc_station* station, double now);

/// For the burst that was made last, and valid as long. NULL if this end does not linearize.
const fc_gain_curve* fc_station_predistortion(const fc_station* station);

typedef struct {
    // PDUs. One that was accepted is queued, dropped or sent.
    uint64_t queued, dropped, sent, resent, acknowledged, abandoned, delivered;

    bool is_connected;
    size_t mode;
    fbmcclip_optional snr_db; ///< Of the far end's last status.
    double bit_rate;          ///< Of the PDUs that were delivered lately.
} fc_station_state;

fc_station_state fc_station_state_of(const fc_station* station, double now);
