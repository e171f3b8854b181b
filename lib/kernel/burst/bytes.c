// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/bytes.h"

// What the reflected polynomial makes of each four bits.
#define STEP(crc) ((crc) >> 1 ^ ((crc)&1U) * 0xedb88320U)
#define NIBBLE(n) STEP(STEP(STEP(STEP((uint32_t)(n)))))
#define FOUR(n) NIBBLE(n), NIBBLE((n) + 1), NIBBLE((n) + 2), NIBBLE((n) + 3)
static const uint32_t REMAINDERS[] = { FOUR(0), FOUR(4), FOUR(8), FOUR(12) };

uint32_t fc_crc32(uint32_t crc, const uint8_t* bytes, size_t count)
{
    crc = ~crc;
    for (size_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        crc = crc >> 4 ^ REMAINDERS[crc & 15];
        crc = crc >> 4 ^ REMAINDERS[crc & 15];
    }
    return ~crc;
}

void fc_bits_of_bytes(const uint8_t* bytes, uint8_t* bits, size_t count)
{
    for (size_t i = 0; i < count; i++)
        for (size_t bit = 0; bit < 8; bit++)
            bits[8 * i + bit] = bytes[i] >> (7 - bit) & 1;
}

void fc_bytes_of_bits(const uint8_t* bits, uint8_t* bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        unsigned byte = 0;
        for (size_t bit = 0; bit < 8; bit++)
            byte = byte << 1 | bits[8 * i + bit];
        bytes[i] = (uint8_t)byte;
    }
}

void fc_write_number(uint64_t number, uint8_t* bytes, size_t count)
{
    for (size_t i = count; i-- > 0; number >>= 8)
        bytes[i] = (uint8_t)number;
}

uint64_t fc_read_number(const uint8_t* bytes, size_t count)
{
    uint64_t number = 0;
    for (size_t i = 0; i < count; i++)
        number = number << 8 | bytes[i];
    return number;
}
