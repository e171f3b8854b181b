// SPDX-License-Identifier: GPL-3.0-or-later
// Packs packets into the frames of air format 2, spoils some, and says what the unpacker must do.
#pragma once

#include "loopback.h"

extern "C" {
#include "burst/bytes.h"
#include "burst/unpacker.h"
}

/// It gives, in order, each packet whose record lies in frames that are whole, and no other bytes.
/// Throws if it does not.
inline void check_records(const fc_burst_format& format, fc_unpacker* unpacker, dice& source)
{
    std::vector<loopback::bytes> sent(source.size(1, FC_MAX_BURST_PACKETS));
    std::vector<fbmcclip_bytes> packets;
    const size_t longest = source.size(1, 12000 / sent.size());
    for (loopback::bytes& packet : sent) {
        packet = loopback::random_bytes(source.any<uint64_t>(), source.size(1, longest));
        packets.push_back({ packet.data(), packet.size() });
    }
    const fbmcclip_burst burst{ packets.data(),
                                packets.size(),
                                { true, 1.0 * source.below(FC_MODES) } };
    fc_header header;
    require(fc_plan_burst(&format, burst, &header));
    fc_packer packer = fc_packer_of(burst, header);
    fc_unpacker_start(unpacker, header);

    std::vector<bool> is_touched(sent.size()), has_arrived(sent.size());
    const size_t rarity = source.size(2, 30);
    for (size_t i = 0; i < fc_burst_frames(&format, header.symbols); i++) {
        const size_t symbols = fc_burst_frame_at(&format, header, i).symbols, first = packer.packet;
        loopback::bytes bytes(fc_frame_code(&format, header.mode, symbols).info_bits / 8);
        fc_pack_frame(&packer, bytes.data(), bytes.size());
        const bool is_lost = source.one_in(rarity), is_wrong = source.one_in(rarity);
        for (size_t left = is_wrong ? source.size(1, 20) : 0; left > 0; left--)
            bytes[source.size(0, bytes.size() - 1)] =
                source.among<uint8_t>({ 0, 255, source.any<uint8_t>() });
        if (is_lost || is_wrong)
            std::fill(is_touched.begin() + first,
                      is_touched.begin() + packer.packet + (packer.done > 0),
                      true);

        loopback::bytes bits(8 * bytes.size());
        fc_bits_of_bytes(bytes.data(), bits.data(), bytes.size());
        fc_unpacker_put(unpacker, is_lost ? nullptr : bits.data(), bits.size());
        for (fc_unpacked found; fc_unpacker_next(unpacker, &found);) {
            const uint8_t* own = found.packet.bytes;
            if (own && (found.number >= sent.size() || has_arrived[found.number] ||
                        sent[found.number] != loopback::bytes(own, own + found.packet.count)))
                throw std::runtime_error("a packet that was never sent");
            if (own)
                has_arrived[found.number] = true;
        }
    }
    for (size_t i = 0; i < sent.size(); i++)
        if (!is_touched[i] && !has_arrived[i])
            throw std::runtime_error("packet " + std::to_string(i) + " is lost in whole frames");
}
