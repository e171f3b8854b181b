// SPDX-License-Identifier: GPL-3.0-or-later
// Bytes as the air format has them: the highest bit first, and guarded by the CRC-32 of IEEE 802.3.
#pragma once

#include "base/base.h"

/// Continues the CRC of the bytes before, which starts as 0, as zlib's does.
uint32_t fc_crc32(uint32_t crc, const uint8_t* bytes, size_t count);

/// Between `count` bytes and 8 times as many bits, one a byte.
void fc_bits_of_bytes(const uint8_t* bytes, uint8_t* bits, size_t count);
void fc_bytes_of_bits(const uint8_t* bits, uint8_t* bytes, size_t count);

/// The lowest `count` bytes of a number, the highest of them first.
void fc_write_number(uint64_t number, uint8_t* bytes, size_t count);
uint64_t fc_read_number(const uint8_t* bytes, size_t count);
