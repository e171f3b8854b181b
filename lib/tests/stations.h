// SPDX-License-Identifier: GPL-3.0-or-later
// Two stations and the air between them, as packets that are late or lost. No samples are made.
#pragma once

#include "dice.h"

#include <array>
#include <deque>
#include <memory>
#include <vector>

extern "C" {
#include "arq/station.h"
#include "burst/bytes.h"
}

namespace stations
{

using bytes = std::vector<uint8_t>;

constexpr double SLOT = 0.02, OVERHEAD = SLOT / 8, STEP = 0.001;

/// The faster ones are weaker, as at one full scale.
constexpr std::array<fc_rate, 8> MODES{ { { -3, 0, 600 },
                                          { 1, -1, 1400 },
                                          { 5, -1, 2500 },
                                          { 9, -2, 4000 },
                                          { 13, -2, 5500 },
                                          { 17, -3, 7000 },
                                          { 20, -4, 8500 },
                                          { 23, -4, 10000 } } };

/// It starts with its number, which decides all its other bytes.
inline bytes numbered(uint32_t number, size_t length)
{
    bytes pdu(std::max<size_t>(length, 4));
    for (size_t i = 0; i < pdu.size(); i++)
        pdu[i] = static_cast<uint8_t>(number + 7 * i);
    fc_write_number(number, pdu.data(), 4);
    return pdu;
}

/// One station, and the path from it to the other.
struct end {
    double snr_db = 30, loss = 0, delay = 0.01;
    double unreported_db = 0; ///< What the modes need beyond the margin that the receiver tells.
    size_t max_retries = 7;
    double queue_limit = 0.5;

    std::unique_ptr<fc_pool, void (*)(fc_pool*)> pool{ nullptr, fc_pool_destroy };
    fc_station* station = nullptr;
    uint32_t session = 0, offered = 0;
    std::vector<bytes> delivered;

    struct flight {
        double arrival;
        size_t mode;
        bytes packet;
    };
    std::deque<flight> flights;
    double busy_until = 0;

    void start(uint32_t new_session)
    {
        const auto keep = [](void* self, fbmcclip_bytes pdu) {
            static_cast<end*>(self)->delivered.emplace_back(pdu.bytes, pdu.bytes + pdu.count);
        };
        pool.reset(fc_pool_create());
        session = new_session;
        station = fc_station_create(pool.get(),
                                    { session,
                                      { MODES.data(), MODES.size() },
                                      SLOT,
                                      max_retries,
                                      queue_limit,
                                      { keep, this },
                                      {},
                                      { true, 1.5 } });
    }

    void hear(const bytes& data, size_t mode, double margin_db, bool is_intact, double now) const
    {
        fbmcclip_packet packet{};
        packet.bytes = is_intact ? data.data() : nullptr;
        packet.count = data.size();
        packet.mode = { true, static_cast<double>(mode) };
        packet.snr_db = MODES[mode].threshold_db + margin_db;
        packet.margin_db = { is_intact, margin_db };
        fc_station_hear(station, &packet, now);
    }

    void send(double now)
    {
        if (now < busy_until)
            return;
        const fbmcclip_burst burst = fc_station_next_burst(station, now);
        const auto mode = static_cast<size_t>(burst.mode.value);
        busy_until = now + (burst.count > 0 ? OVERHEAD : 0);
        for (size_t i = 0; i < burst.count; i++) {
            const fbmcclip_bytes packet = burst.packets[i];
            busy_until += SLOT * static_cast<double>(packet.count) /
                          static_cast<double>(MODES[mode].burst_bytes);
            flights.push_back(
                { busy_until + delay, mode, { packet.bytes, packet.bytes + packet.count } });
        }
    }

    /// A packet below its threshold is damaged, and one that is lost is not even seen.
    void reach(const end& other, double now, uint64_t& seed)
    {
        for (; !flights.empty() && flights.front().arrival <= now; flights.pop_front()) {
            const flight& next = flights.front();
            const double margin_db =
                snr_db + MODES[next.mode].power_db - MODES[next.mode].threshold_db;
            if (fc_random_uniform(&seed) > loss)
                other.hear(next.packet, next.mode, margin_db, margin_db >= unreported_db, now);
        }
    }
};

struct pair {
    end a, b;
    double now = 0;
    uint64_t seed = 1;

    void start()
    {
        a.start(0x0a0b0c);
        b.start(0x010203);
    }

    void offer(end& at, size_t length) const
    {
        const bytes pdu = numbered(at.offered++, length);
        fc_station_offer(at.station, { pdu.data(), pdu.size() }, now);
    }

    template <typename EachStep>
    void run(double seconds, EachStep each_step)
    {
        for (auto steps = std::lround(seconds / STEP); steps > 0; steps--) {
            each_step();
            a.send(now);
            b.send(now);
            now += STEP;
            a.reach(b, now, seed);
            b.reach(a, now, seed);
        }
    }

    void run(double seconds)
    {
        run(seconds, [] {});
    }

    fc_station_state state(const end& at) const { return fc_station_state_of(at.station, now); }
};

/// Any bytes, or a frame from `b` to `a` with any fields.
inline bytes forged(const pair& link, dice& source)
{
    bytes packet(source.size(0, source.one_in(8) ? FC_MAX_FRAME_BYTES + 9 : 160));
    for (size_t i = 0; i < std::min<size_t>(packet.size(), 40); i++)
        packet[i] = source.one_in(2) ? source.any<uint8_t>() : 0;
    if (source.one_in(8))
        packet.resize(8 + 4 * FC_CURVE_GAINS);
    if (packet.size() >= 7 && !source.one_in(8)) {
        packet[0] = static_cast<uint8_t>(FC_DATA_FRAME + source.below(3));
        fc_write_number(link.b.session, &packet[1], 3);
        fc_write_number(link.a.session, &packet[4], 3);
    }
    return packet;
}

/// Whether a packet is no frame, or one that is written the same after a second parsing.
inline bool survives_rewriting(bytes packet)
{
    for (int turn = 0; turn < 2; turn++) {
        fc_link_frame frame{};
        if (!fc_parse_frame({ packet.data(), packet.size() }, &frame))
            return turn == 0;
        bytes written(FC_MAX_FRAME_BYTES);
        written.resize(fc_write_frame(&frame, written.data()));
        if (written.size() != packet.size() || (turn > 0 && written != packet))
            return false;
        packet = written;
    }
    return true;
}

/// Forged frames may cost any PDUs. Returns whether the link works again once they have ended.
inline bool outlasts_forgeries(dice& source, size_t count)
{
    pair link;
    link.start();
    for (size_t i = 0; i < count; i++) {
        link.offer(source.one_in(2) ? link.a : link.b, source.size(4, FC_MAX_PDU_BYTES));
        link.run(source.between(0, SLOT));
        const bytes packet = forged(link, source);
        if (!survives_rewriting(packet))
            return false;
        link.a.hear(packet, source.below(MODES.size()), source.any<float>(), true, link.now);
    }
    link.run(20);
    for (end* at : { &link.a, &link.b })
        link.offer(*at, 100);
    link.run(1);
    const auto has_last = [](const end& from, const end& to) {
        return !to.delivered.empty() && to.delivered.back() == numbered(from.offered - 1, 100);
    };
    return has_last(link.a, link.b) && has_last(link.b, link.a);
}

} // namespace stations
