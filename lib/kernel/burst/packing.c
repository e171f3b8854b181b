// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/packing.h"

#include "burst/bytes.h"
#include "burst/modes.h"

#include <string.h>

static size_t frame_bytes(const fc_burst_format* format, size_t mode, size_t symbols)
{
    return fc_frame_code(format, mode, symbols).info_bits / 8;
}

/// The bytes that a payload has for its packet, or for its records.
static size_t room_in(const fc_burst_format* format, size_t mode, size_t symbols)
{
    const size_t frames = fc_burst_frames(format, symbols);
    if (format->version == 1)
        return frames * (format->code.info_bits / 8 - FC_CRC_BYTES);
    const size_t shorter = symbols / fc_divisor(frames), longer_ones = symbols - frames * shorter;
    return (frames - longer_ones) * frame_bytes(format, mode, shorter) +
           longer_ones * frame_bytes(format, mode, shorter + 1) - (frames - 1) * FC_POINTER_BYTES;
}

static size_t most_packet_bytes(const fc_burst_format* format, size_t mode)
{
    const size_t room = room_in(format, mode, format->most_symbols);
    return fc_min(format->version == 1 ? room : room - FC_RECORD_BYTES, FBMCCLIP_MAX_PACKET_BYTES);
}

/// The fewest that have so much room, or else more than there may be.
static size_t symbols_for(const fc_burst_format* format, size_t mode, size_t bytes)
{
    const size_t step = fc_fewest_frame_symbols(format), longest = format->frame.symbols;
    size_t symbols = fc_max(bytes / (frame_bytes(format, mode, longest) + 2) * longest, step);
    while (symbols <= format->most_symbols && room_in(format, mode, symbols) < bytes)
        symbols += step;
    return symbols;
}

size_t fc_longest_burst(const fc_burst_format* format)
{
    const size_t symbols = format->version == 1
                               ? symbols_for(format, 0, most_packet_bytes(format, 0))
                               : format->most_symbols;
    return fc_burst_length(format, symbols);
}

fbmcclip_status fc_check_burst_mode(const fc_burst_format* format, fbmcclip_optional mode)
{
    if (mode.given && format->version == 1)
        return fc_invalid("mode must be left out on a link of air format 1, which has none; the "
                          "presets radio-ofdm and radio-smt have modes");
    return mode.given ? fc_check_mode(mode.value) : fc_ok();
}

static size_t mode_of(const fc_burst_format* format, fbmcclip_burst burst)
{
    return burst.mode.given ? (size_t)burst.mode.value : format->own_mode;
}

size_t fc_sharing_packets(const fc_burst_format* format, fbmcclip_burst burst, size_t symbols)
{
    if (format->version == 1 || symbols == 0)
        return 1;
    const size_t room =
        room_in(format, mode_of(format, burst), fc_min(symbols, format->most_symbols));
    size_t count = 0;
    for (size_t bytes = 0; count < fc_min(burst.count, FC_MAX_BURST_PACKETS); count++)
        if ((bytes += burst.packets[count].count + FC_RECORD_BYTES) > room)
            break;
    return fc_max(count, 1);
}

fbmcclip_status
fc_plan_burst(const fc_burst_format* format, fbmcclip_burst burst, fc_header* header)
{
    const bool is_first = format->version == 1;
    FC_TRY(fc_check_burst_mode(format, burst.mode));
    FC_TRY(fc_check_range("the number of packets in a burst",
                          (double)burst.count,
                          1,
                          is_first ? 1 : FC_MAX_BURST_PACKETS));
    const size_t mode = mode_of(format, burst);
    const size_t most = most_packet_bytes(format, mode);
    size_t bytes = is_first ? 0 : burst.count * FC_RECORD_BYTES;
    for (size_t i = 0; i < burst.count; i++) {
        const size_t count = burst.packets[i].count;
        FC_TRY(fc_check_range("a packet's length in bytes", (double)count, 1, (double)most));
        bytes += count;
    }
    const size_t symbols = symbols_for(format, mode, bytes);
    if (symbols > format->most_symbols)
        return fc_invalid("the packets must fit the %zu symbols of a burst", format->most_symbols);
    *header = (fc_header){ .version = format->version,
                           .length = is_first ? (unsigned)bytes : 0,
                           .symbols = (unsigned)symbols,
                           .mode = (unsigned)mode };
    return fc_ok();
}

fbmcclip_status
fbmcclip_burst_length(const fbmcclip_link* link, fbmcclip_burst burst, size_t* samples)
{
    FC_TRY(fc_burst_check(link));
    const fc_burst_format format = fc_burst_format_of(link);
    fc_header header = { 0 };
    FC_TRY(fc_plan_burst(&format, burst, &header));
    *samples = fc_burst_length(&format, header.symbols);
    return fc_ok();
}

fbmcclip_status fbmcclip_burst_samples(const fbmcclip_link* link, size_t bytes, size_t* samples)
{
    const fbmcclip_bytes packet = { NULL, bytes };
    return fbmcclip_burst_length(link, (fbmcclip_burst){ &packet, 1 }, samples);
}

uint32_t fc_record_crc(fc_header header, size_t number, fbmcclip_bytes packet)
{
    uint8_t start[1 + FC_LENGTH_BYTES] = { (uint8_t)number };
    fc_write_number(packet.count, start + 1, FC_LENGTH_BYTES);
    return fc_crc32(
        fc_crc32(fc_header_crc(header), start, sizeof start), packet.bytes, packet.count);
}

fc_packer fc_packer_of(fbmcclip_burst burst, fc_header header)
{
    return (fc_packer){ burst, header, .crc = fc_header_crc(header) };
}

static void pack_with_crc(fc_packer* self, uint8_t* bytes, size_t room)
{
    const fbmcclip_bytes packet = self->burst.packets[0];
    const size_t count = fc_min(room, packet.count - self->done);
    memcpy(bytes, packet.bytes + self->done, count);
    self->done += count;
    self->crc = fc_crc32(self->crc, bytes, room);
    fc_write_number(self->crc, bytes + room, FC_CRC_BYTES);
}

/// Writes what there is room for of one part of the record at hand, and returns how much.
static size_t pack_record(fc_packer* self, uint8_t* bytes, size_t room)
{
    const fbmcclip_bytes packet = self->burst.packets[self->packet];
    const size_t end = FC_LENGTH_BYTES + packet.count;
    uint8_t number[FC_CRC_BYTES];
    fbmcclip_bytes rest;
    if (self->done < FC_LENGTH_BYTES) {
        fc_write_number(packet.count, number, FC_LENGTH_BYTES);
        rest = (fbmcclip_bytes){ number + self->done, FC_LENGTH_BYTES - self->done };
    } else if (self->done < end) {
        rest = (fbmcclip_bytes){ packet.bytes + (self->done - FC_LENGTH_BYTES), end - self->done };
    } else {
        fc_write_number(fc_record_crc(self->header, self->packet, packet), number, FC_CRC_BYTES);
        rest = (fbmcclip_bytes){ number + (self->done - end), end + FC_CRC_BYTES - self->done };
    }
    const size_t count = fc_min(room, rest.count);
    memcpy(bytes, rest.bytes, count);
    self->done += count;
    if (self->done == end + FC_CRC_BYTES) {
        self->packet++;
        self->done = 0;
    }
    return count;
}

static void write_pointer(const fc_packer* self, uint8_t* bytes, size_t room)
{
    const bool continues = self->done > 0;
    const size_t next = self->packet + continues;
    const size_t offset =
        continues ? self->burst.packets[self->packet].count + FC_RECORD_BYTES - self->done : 0;
    const bool has_start = next < self->burst.count && offset < fc_min(room, FC_NO_OFFSET);
    fc_write_number(has_start ? offset : FC_NO_OFFSET, bytes, FC_OFFSET_BYTES);
    bytes[FC_OFFSET_BYTES] = (uint8_t)next;
}

void fc_pack_frame(fc_packer* packer, uint8_t* bytes, size_t count)
{
    memset(bytes, 0, count);
    if (packer->header.version == 1) {
        pack_with_crc(packer, bytes, count - FC_CRC_BYTES);
        return;
    }
    size_t at = packer->frames++ > 0 ? FC_POINTER_BYTES : 0;
    if (at > 0)
        write_pointer(packer, bytes, count - at);
    while (at < count && packer->packet < packer->burst.count)
        at += pack_record(packer, bytes + at, count - at);
}
