// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/unpacker.h"

#include "burst/bytes.h"

#include <string.h>

enum { LONGEST_RECORD = FBMCCLIP_MAX_PACKET_BYTES + FC_RECORD_BYTES };

struct fc_unpacker {
    const fc_burst_format* format;
    fc_header header;
    uint32_t crc; ///< Version 1: of the frames so far.
    size_t frames;

    uint8_t* frame;
    bool is_lost;
    size_t at, end;
    size_t pointer; ///< Where its first record starts; SIZE_MAX if none does, or once it is passed.

    uint8_t* record; ///< In version 1, the packet alone.
    bool follows;    ///< Whether the next byte is known to belong to it.
    size_t number, held;
};

fc_unpacker* fc_unpacker_create(fc_pool* pool, const fc_burst_format* format)
{
    const size_t bits = fc_frame_code(format, format->modes - 1, format->frame.symbols).info_bits;
    const fc_unpacker self = { format,
                               .frame = FC_NEW(pool, uint8_t, bits / 8),
                               .record = FC_NEW(pool, uint8_t, LONGEST_RECORD) };
    return FC_KEEP(pool, self);
}

void fc_unpacker_start(fc_unpacker* unpacker, fc_header header)
{
    *unpacker = (fc_unpacker){ .format = unpacker->format,
                               .header = header,
                               .crc = fc_header_crc(header),
                               .frame = unpacker->frame,
                               .pointer = SIZE_MAX,
                               .record = unpacker->record,
                               .follows = true };
}

bool fc_frame_crc_holds(void* unpacker, const uint8_t* bits)
{
    const fc_unpacker* self = unpacker;
    const size_t count = self->format->code.info_bits / 8 - FC_CRC_BYTES;
    fc_bytes_of_bits(bits, self->frame, count + FC_CRC_BYTES);
    return fc_crc32(self->crc, self->frame, count) ==
           fc_read_number(self->frame + count, FC_CRC_BYTES);
}

void fc_unpacker_put(fc_unpacker* unpacker, const uint8_t* bits, size_t count)
{
    const bool is_first = unpacker->frames++ == 0;
    unpacker->is_lost = !bits;
    unpacker->at = 0;
    unpacker->end = bits ? count / 8 : 0;
    unpacker->pointer = SIZE_MAX;
    if (!bits)
        return;
    fc_bytes_of_bits(bits, unpacker->frame, unpacker->end);
    if (unpacker->header.version == 1) {
        unpacker->end -= FC_CRC_BYTES;
        unpacker->crc = (uint32_t)fc_read_number(unpacker->frame + unpacker->end, FC_CRC_BYTES);
    } else if (!is_first) {
        const size_t offset = fc_read_number(unpacker->frame, FC_OFFSET_BYTES);
        unpacker->at = FC_POINTER_BYTES;
        if (offset != FC_NO_OFFSET && FC_POINTER_BYTES + offset < unpacker->end)
            unpacker->pointer = FC_POINTER_BYTES + offset;
    }
}

/// Of the packet at hand, or 0 while that is not known.
static size_t length_of(const fc_unpacker* self)
{
    if (self->header.version == 1)
        return self->header.length;
    return self->held < FC_LENGTH_BYTES ? 0 : fc_read_number(self->record, FC_LENGTH_BYTES);
}

static size_t due_of(const fc_unpacker* self)
{
    if (self->header.version == 1)
        return self->header.length;
    return FC_LENGTH_BYTES + (self->held < FC_LENGTH_BYTES ? 0 : length_of(self) + FC_CRC_BYTES);
}

static fc_unpacked close_record(fc_unpacker* self)
{
    const bool is_first = self->header.version == 1;
    fbmcclip_bytes packet = { self->record + (is_first ? 0 : FC_LENGTH_BYTES), length_of(self) };
    const bool is_intact =
        self->held == due_of(self) &&
        (is_first || fc_record_crc(self->header, self->number, packet) ==
                         fc_read_number(packet.bytes + packet.count, FC_CRC_BYTES));
    packet.bytes = is_intact ? packet.bytes : NULL;
    self->follows = is_intact && !is_first;
    self->held = 0;
    return (fc_unpacked){ packet, self->number++ };
}

/// Up to the pointer, the frame's end, or the end of the length or the record.
static void take_bytes(fc_unpacker* self)
{
    size_t count = fc_min(self->pointer, self->end) - self->at;
    if (self->follows) {
        count = fc_min(count, due_of(self) - self->held);
        memcpy(self->record + self->held, self->frame + self->at, count);
        self->held += count;
    }
    self->at += count;
}

bool fc_unpacker_next(fc_unpacker* unpacker, fc_unpacked* found)
{
    bool ends = unpacker->is_lost && unpacker->follows;
    while (!ends && unpacker->at < unpacker->end) {
        if (unpacker->at != unpacker->pointer) {
            take_bytes(unpacker);
            if (unpacker->held == FC_LENGTH_BYTES && length_of(unpacker) == 0) { // The padding.
                unpacker->follows = false;
                unpacker->held = 0;
            }
            ends = unpacker->follows && unpacker->held == due_of(unpacker);
        } else if (unpacker->held > 0) {
            ends = true;
        } else {
            unpacker->follows = true;
            unpacker->number = unpacker->frame[FC_OFFSET_BYTES];
            unpacker->pointer = SIZE_MAX;
        }
    }
    if (ends)
        *found = close_record(unpacker);
    return ends;
}
