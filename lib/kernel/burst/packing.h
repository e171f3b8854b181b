// SPDX-License-Identifier: GPL-3.0-or-later
// Packets into the bits of frames. Version 1 ends each frame with a CRC. Version 2 leaves that
// check to the code, and has a record for each packet: its length, its bytes and a CRC. A pointer
// at the start of each later frame leads to its first record, so a lost frame costs only its own.
#pragma once

#include "burst/format.h"

#include <gnuradio/fbmcclip/kernel/burst.h>

#define FC_MAX_BURST_PACKETS 255

enum {
    FC_LENGTH_BYTES = 2,
    FC_RECORD_BYTES = FC_LENGTH_BYTES + FC_CRC_BYTES, ///< What a record adds to its packet.
    FC_OFFSET_BYTES = 2,
    FC_POINTER_BYTES = FC_OFFSET_BYTES + 1, ///< The offset, and the number of that record.
    FC_NO_OFFSET = 0xffff,
};

/// The header of a burst, less its sequence number and its levels. Fails if there can be no burst.
fbmcclip_status
fc_plan_burst(const fc_burst_format* format, fbmcclip_burst burst, fc_header* header);

fbmcclip_status fc_check_burst_mode(const fc_burst_format* format, fbmcclip_optional mode);

/// How many of the first packets fit a payload of so many symbols, but at least 1. The mode is
/// valid.
size_t fc_sharing_packets(const fc_burst_format* format, fbmcclip_burst burst, size_t symbols);

/// Of the longest burst that it can send.
size_t fc_longest_burst(const fc_burst_format* format);

/// Of a record's length and bytes, which the header and the record's number go before.
uint32_t fc_record_crc(fc_header header, size_t number, fbmcclip_bytes packet);

typedef struct {
    fbmcclip_burst burst;
    fc_header header;
    size_t frames; ///< So far.
    size_t packet; ///< The one at hand,
    size_t done;   ///< and how much of it, or of its record.
    uint32_t crc;
} fc_packer;

fc_packer fc_packer_of(fbmcclip_burst burst, fc_header header);

/// Writes all the bytes of the next frame.
void fc_pack_frame(fc_packer* packer, uint8_t* bytes, size_t count);
