// SPDX-License-Identifier: GPL-3.0-or-later
// The packets in a burst's frames, as burst/packing.h lays them out. Any bits are safe to give it.
#pragma once

#include "burst/packing.h"

typedef struct fc_unpacker fc_unpacker;

fc_unpacker* fc_unpacker_create(fc_pool* pool, const fc_burst_format* format);
void fc_unpacker_start(fc_unpacker* unpacker, fc_header header);

/// For version 1: whether these bits of the next frame hold their CRC. It suits fc_outer_check.
bool fc_frame_crc_holds(void* unpacker, const uint8_t* bits);

/// Takes the next frame, or NULL for any number of frames that are lost.
void fc_unpacker_put(fc_unpacker* unpacker, const uint8_t* bits, size_t count);

typedef struct {
    fbmcclip_bytes packet; ///< Its bytes are NULL if it is damaged, and its count 0 if unknown.
    size_t number;         ///< In the burst.
} fc_unpacked;

/// The next packet that ends in that frame, until there is none. It is valid until the next call.
bool fc_unpacker_next(fc_unpacker* unpacker, fc_unpacked* found);
