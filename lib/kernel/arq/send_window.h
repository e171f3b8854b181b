// SPDX-License-Identifier: GPL-3.0-or-later
// The sender's half of selective repeat. Bursts arrive in their order or not at all, so a PDU is
// lost exactly if the far end has heard its burst's status, or a later one, and does not have it.
// No timer is needed.
#pragma once

#include "arq/codel.h"

typedef struct {
    uint8_t* bytes;
    size_t length;
    enum { FC_IN_FLIGHT, FC_LOST, FC_SETTLED } state;
    size_t attempts;
    uint64_t burst; ///< Of the last attempt.
} fc_sent_pdu;

typedef struct {
    fc_sent_pdu* pdus;     ///< By the sequence number, modulo FC_WINDOW.
    uint64_t oldest, next; ///< Sequence numbers that do not wrap.
    size_t max_retries;
    uint64_t resent, acknowledged, abandoned;
} fc_send_window;

fc_send_window fc_send_window_create(fc_pool* pool, size_t max_retries);

/// The most attempts that a PDU which waits to be sent again has had; 0 if none waits.
size_t fc_failed_attempts(const fc_send_window* window);

typedef struct {
    uint64_t number;
    double time;
} fc_departure;

/// Gives a burst the oldest lost PDU, or else a new one. False if there is none, or no room.
bool fc_send_next(fc_send_window* window, fc_codel* queue, fc_departure burst, fc_data_frame* data);

/// `heard` is the last burst whose status the far end has.
void fc_acknowledge(fc_send_window* window, fc_acknowledgment acknowledgment, uint64_t heard);

void fc_abandon_all(fc_send_window* window);
