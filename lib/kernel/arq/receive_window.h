// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver's half of selective repeat: it delivers PDUs in order, and each once.
#pragma once

#include "arq/frames.h"
#include "base/pool.h"

/// The bytes are valid during the call.
typedef struct {
    void (*call)(void* context, fbmcclip_bytes pdu);
    void* context;
} fc_delivery;

typedef struct {
    fc_delivery delivery;
    uint8_t* bytes;
    uint16_t lengths[FC_WINDOW]; ///< By the sequence number, modulo FC_WINDOW; 0 if not held.
    uint16_t expected;
    uint64_t delivered, delivered_bytes;
} fc_receive_window;

fc_receive_window fc_receive_window_create(fc_pool* pool, fc_delivery delivery);

void fc_receive_pdu(fc_receive_window* window, fc_data_frame data);

/// Stops waiting for the PDUs before the sender's oldest, and forgets any that it has not sent.
void fc_follow_sender(fc_receive_window* window, uint16_t oldest, uint16_t next);

/// For a new sender. What is held of the last one is delivered first.
void fc_receive_anew(fc_receive_window* window, uint16_t oldest);

/// `held` has room for FC_WINDOW bits.
fc_acknowledgment fc_acknowledgment_of(const fc_receive_window* window, uint8_t* held);
