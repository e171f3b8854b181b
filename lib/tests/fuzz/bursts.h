// SPDX-License-Identifier: GPL-3.0-or-later
// A small modem for the fuzzers, and what must hold whatever it hears.
#pragma once

#include "../loopback.h"

#include <array>
#include <set>

struct modem {
    explicit modem(const fbmcclip_link_config& config)
        : link(link_of(config)), format(fc_burst_format_of(link))
    {
        const fbmcclip_receiver_config settings = fbmcclip_burst_receiver_defaults(link);
        require(fbmcclip_burst_transmitter_create(link, {}, &sender));
        require(fbmcclip_burst_receiver_create(link, &settings, &receiver));
    }

    static const fbmcclip_link* link_of(const fbmcclip_link_config& config)
    {
        fbmcclip_link* made = nullptr;
        require(fbmcclip_link_create(&config, &made));
        return made;
    }

    /// One of a few, which last as long as the program.
    static modem& chosen_by(dice& source)
    {
        static std::array all{ modem(small("modem-ofdm", "rsc", "none", 3)),
                               modem(small("modem-smt", "turbo", "none", 4)),
                               modem(small("modem-smt", "none", "rapp", 1)),
                               modem(small_with_modes("radio-ofdm")),
                               modem(small_with_modes("radio-smt")) };
        modem& chosen = all[source.below(all.size())];
        fbmcclip_burst_transmitter_reset(chosen.sender);
        fbmcclip_burst_receiver_reset(chosen.receiver);
        chosen.sent.clear();
        return chosen;
    }

    loopback::samples burst(dice& source)
    {
        const size_t count = source.size(1, 3 * (link->code.info_bits / 8));
        const loopback::bytes packet = loopback::random_bytes(source.any<uint8_t>(), count);
        sent.insert(packet);
        return loopback::burst_of(link, sender, packet);
    }

    /// No packet is made up, every figure is a number, and the next good burst still arrives.
    void hear(loopback::samples stream, dice& source)
    {
        stream.resize(stream.size() + 8 * format.preamble.chirp + 2 * link->frame.samples);
        const loopback::samples last = burst(source);
        const auto position = static_cast<int64_t>(stream.size());
        loopback::append(stream, last, last.size());
        bool arrived = false;
        loopback::receive_bursts(receiver, stream, &source, [&](const fbmcclip_packet& packet) {
            if (packet.bytes && !sent.count({ packet.bytes, packet.bytes + packet.count }))
                throw std::runtime_error("a packet that was never sent");
            if (!std::isfinite(packet.snr_db + packet.frequency_offset_hz +
                               packet.clock_offset_ppm + packet.evm_percent.value +
                               packet.margin_db.value))
                throw std::runtime_error("a figure that is not finite");
            arrived |= packet.bytes && std::abs(packet.position - position) <= 1;
        });
        if (!arrived)
            throw std::runtime_error("a good burst is lost after what went before");
    }

    fc_pool* const pool = fc_pool_create();
    const fbmcclip_link* const link;
    const fc_burst_format format;
    fbmcclip_burst_transmitter* sender = nullptr;
    fbmcclip_burst_receiver* receiver = nullptr;
    std::set<loopback::bytes> sent;

private:
    static fbmcclip_link_config
    small(const char* preset, const char* code, const char* amplifier, int64_t frame_symbols)
    {
        fbmcclip_link_config config;
        require(fbmcclip_link_preset(preset, &config));
        config.fft_size = 64;
        config.carriers.count = 48;
        config.cyclic_prefix /= 4;
        config.constellation.name = "qpsk";
        config.clip_db = 5;
        config.code = code;
        config.amplifier.name = amplifier;
        config.frame_symbols = frame_symbols;
        return config;
    }

    static fbmcclip_link_config small_with_modes(const char* preset)
    {
        fbmcclip_link_config config;
        require(fbmcclip_link_preset(preset, &config));
        config.fft_size = 96;
        config.carriers.count = 72;
        config.cyclic_prefix /= 2;
        config.frame_symbols = 8;
        return fc_settings_in_mode(config, 2);
    }
};
