// SPDX-License-Identifier: GPL-3.0-or-later
// The frames of the two-way link. Each is one packet of a burst. docs/two-way-frames.md specifies
// them.
#pragma once

#include "base/base.h"

#include <gnuradio/fbmcclip/kernel/burst.h>

enum {
    FC_MAX_PDU_BYTES = 4096,
    FC_WINDOW = 1024, ///< PDUs from the oldest that is not acknowledged to the newest.
    FC_SESSIONS = 1 << 24,
    FC_CURVE_GAINS = 33,
    FC_DATA_HEADER_BYTES = 9,
    FC_MAX_FRAME_BYTES = FC_DATA_HEADER_BYTES + FC_MAX_PDU_BYTES,
};

typedef enum { FC_DATA_FRAME = 0xa1, FC_STATUS_FRAME, FC_CURVE_FRAME } fc_frame_kind;

typedef struct {
    uint16_t sequence;
    fbmcclip_bytes pdu;
} fc_data_frame;

/// How the other end's bursts have arrived since the last report.
typedef struct {
    bool given;
    size_t mode;
    double margin_db;
    double damaged; ///< The share of the packets.
} fc_report;

typedef struct {
    uint16_t expected;   ///< All PDUs before it have arrived or were given up.
    fbmcclip_bytes held; ///< Bit i, the highest of a byte first, stands for `expected` + i.
} fc_acknowledgment;

/// It ends each burst.
typedef struct {
    bool polls; ///< Asks for a status at once.
    uint16_t number;
    uint16_t echo;   ///< The number of the last status that was heard.
    uint16_t oldest; ///< No PDU before it will be sent again.
    uint16_t next;   ///< No PDU from it on has been sent.
    fc_report report;
    uint8_t revision; ///< Of the sender's predistorter; 0 if it wants no curves.
    fc_acknowledgment acknowledgment;
} fc_status_frame;

/// At even steps of the amplitude, from 0 to the sender's full scale.
typedef struct {
    fc_complex gains[FC_CURVE_GAINS];
} fc_gain_curve;

/// What the other end's predistorter and amplifier do together.
typedef struct {
    uint8_t revision;
    fc_gain_curve curve;
} fc_curve_frame;

typedef struct {
    fc_frame_kind kind;
    uint32_t from, to; ///< Sessions. 0 is none.
    union {
        fc_data_frame data;
        fc_status_frame status;
        fc_curve_frame curve;
    };
} fc_link_frame;

/// Returns its length, which is at most FC_MAX_FRAME_BYTES.
size_t fc_write_frame(const fc_link_frame* frame, uint8_t* bytes);

/// Returns whether the packet is a frame. That then points into the packet.
bool fc_parse_frame(fbmcclip_bytes packet, fc_link_frame* frame);

/// How far `to` lies after `from`, among numbers that wrap at 2^16.
static inline size_t fc_ahead(uint64_t from, uint64_t to) { return (uint16_t)(to - from); }
