// SPDX-License-Identifier: GPL-3.0-or-later
// The two-way link's state machine, in simulated time and with seeded losses.
#include "stations.h"
#include "support.h"

namespace
{

using namespace stations;

struct station : kernel_test, pair {
    /// Returns how many have arrived. Each must be whole, and newer than the one before.
    static size_t check_order(const end& at)
    {
        int64_t last = -1;
        for (const bytes& pdu : at.delivered) {
            const auto number = static_cast<uint32_t>(fc_read_number(pdu.data(), 4));
            CPPUNIT_ASSERT(number > last && pdu == numbered(number, pdu.size()));
            last = number;
        }
        return at.delivered.size();
    }

    /// Keeps so many PDUs waiting at `a`.
    void load(double seconds, size_t length = 1000, uint64_t waiting = 10)
    {
        run(seconds, [&] {
            while (state(a).queued < waiting)
                offer(a, length);
        });
    }

    /// Bytes a second that arrive, over those of a mode's payloads.
    double share_of(size_t mode, double seconds)
    {
        const size_t before = b.delivered.size();
        load(seconds);
        const double rate = 1000 * static_cast<double>(b.delivered.size() - before) / seconds;
        return rate / (static_cast<double>(MODES[mode].burst_bytes) / (SLOT + OVERHEAD));
    }

    void check_books(const end& at) const
    {
        const fc_station_state all = state(at);
        CPPUNIT_ASSERT_EQUAL(uint64_t{ at.offered }, all.dropped + all.sent);
        CPPUNIT_ASSERT_EQUAL(all.sent, all.acknowledged + all.abandoned);
    }
};

CPPUNIT_TEST_FIXTURE(station, without_losses_nothing_is_sent_twice_whatever_the_delay)
{
    for (const double delay : { 0.0, 0.05, 0.7 }) {
        in_case("delay", delay);
        static_cast<pair&>(*this) = {};
        a.delay = b.delay = delay;
        start();
        load(6);
        run(3);
        CHECK_BETWEEN(1000, check_order(b), 1e9);
        CPPUNIT_ASSERT_EQUAL(state(a).sent, uint64_t{ b.delivered.size() });
        CPPUNIT_ASSERT_EQUAL(uint64_t{ 0 }, state(a).resent);
    }
}

CPPUNIT_TEST_FIXTURE(station, through_losses_both_ways_all_arrives_in_order_and_once)
{
    for (const double loss : { 0.02, 0.2, 0.5 }) {
        in_case("loss", loss);
        static_cast<pair&>(*this) = {};
        a.loss = b.loss = loss;
        a.max_retries = b.max_retries = 100;
        start();
        dice sizes(1);
        run(20, [&] {
            for (end* at : { &a, &b })
                if (state(*at).queued < 2)
                    offer(*at, sizes.size(4, FC_MAX_PDU_BYTES));
        });
        run(20);
        for (const auto& [from, to] : { std::pair{ &a, &b }, std::pair{ &b, &a } }) {
            const fc_station_state all = state(*from);
            check_books(*from);
            CHECK_BETWEEN(500, all.sent, 1e9);
            CPPUNIT_ASSERT_EQUAL(all.sent, uint64_t{ check_order(*to) });
            CHECK_NEAR(loss,
                       static_cast<double>(all.resent) / static_cast<double>(all.sent + all.resent),
                       0.03);
        }
    }
}

CPPUNIT_TEST_FIXTURE(station, retries_are_bounded_and_a_pdu_that_is_given_up_holds_back_no_other)
{
    a.loss = 0.5;
    a.max_retries = 2;
    start();
    load(30, 200, 2);
    run(5);
    const fc_station_state all = state(a);
    check_books(a);
    CHECK_NEAR(0.125, static_cast<double>(all.abandoned) / static_cast<double>(all.sent), 0.02);
    CPPUNIT_ASSERT_EQUAL(all.acknowledged, uint64_t{ check_order(b) });
}

CPPUNIT_TEST_FIXTURE(station, numbers_wrap_and_the_window_fills)
{
    a.loss = b.loss = 0.1;
    a.delay = b.delay = 0.06;
    start();
    load(30, 4, 300);
    run(5);
    CHECK_BETWEEN(70000, check_order(b), 1e9);
    CPPUNIT_ASSERT_EQUAL(state(a).sent, uint64_t{ b.delivered.size() });
}

CPPUNIT_TEST_FIXTURE(station, a_dropout_of_either_direction_loses_nothing_that_was_sent)
{
    start();
    for (const int cut : { 1, 2, 3 }) {
        in_case("directions", cut);
        load(1);
        a.loss = cut & 1;
        b.loss = cut >> 1;
        load(cut == 1 ? 3000 : 3); // The bursts' numbers wrap in that time.
        CPPUNIT_ASSERT(!state(a).is_connected && !state(b).is_connected);
        a.loss = b.loss = 0;
        load(0.3);
        CHECK_BETWEEN(0.9, share_of(7, 1), 1.05);
    }
    run(1);
    CPPUNIT_ASSERT_EQUAL(state(a).sent, uint64_t{ check_order(b) });
}

CPPUNIT_TEST_FIXTURE(station, either_end_may_restart_and_nothing_comes_twice)
{
    a.loss = b.loss = 0.1;
    start();
    dice source(2);
    for (uint32_t session = 1; session <= 60; session++) {
        load(source.between(0, 0.5));
        (source.one_in(2) ? a : b).start(session);
    }
    a.loss = b.loss = 0;
    load(0.3);
    CHECK_BETWEEN(0.9, share_of(7, 1), 1.05);
    check_order(b);
}

CPPUNIT_TEST_FIXTURE(station, its_own_bursts_are_no_far_end)
{
    start();
    offer(a, 100);
    for (int step = 0; step < 1000; step++) {
        now += STEP;
        a.send(now);
        a.reach(a, now, seed);
    }
    CPPUNIT_ASSERT(!state(a).is_connected && a.delivered.empty());
}

CPPUNIT_TEST_FIXTURE(station, the_mode_follows_the_snr_and_counts_each_ones_power)
{
    start();
    for (const auto& [snr_db, mode] :
         { std::pair{ 27.5, 7 }, { 26, 6 }, { -2, 0 }, { 21, 5 }, { 5, 1 }, { 12, 3 } }) {
        in_case("SNR", snr_db);
        a.snr_db = b.snr_db = snr_db;
        load(0.5);
        CPPUNIT_ASSERT_EQUAL(static_cast<size_t>(mode), state(a).mode);
        CHECK_BETWEEN(0.85, share_of(mode, 3), 1.1);
    }
    fc_station_set_mode(a.station, { true, 1 });
    load(0.2);
    CHECK_BETWEEN(0.85, share_of(1, 3), 1.1);
}

CPPUNIT_TEST_FIXTURE(station, losses_correct_a_margin_that_flatters)
{
    a.snr_db = 21;
    a.unreported_db = 3;
    start();
    load(1);
    CHECK_BETWEEN(0.8, share_of(4, 10), 1.05);
    run(1);
    CPPUNIT_ASSERT_EQUAL(uint64_t{ 0 }, state(a).abandoned);
}

CPPUNIT_TEST_FIXTURE(station, no_pdu_waits_beyond_the_limit)
{
    a.queue_limit = 0.2;
    a.snr_db = 5;
    start();
    run(5, [&] {
        offer(a, 1000); // One a step, so its number tells its time.
        if (!b.delivered.empty())
            CHECK_BETWEEN(
                0,
                now - STEP * static_cast<double>(fc_read_number(b.delivered.back().data(), 4)),
                0.2 + 4 * SLOT);
    });
    CHECK_BETWEEN(200, check_order(b), 400);
}

CPPUNIT_TEST_FIXTURE(station, codel_drops_at_the_times_of_its_control_law)
{
    fc_codel* queue = fc_codel_create(pool, { 0.005, 0.1, 100 });
    const bytes pdu = numbered(0, 100);
    bytes out(FC_MAX_PDU_BYTES);
    std::vector<double> drops;
    for (int i = 0; i < 100; i++)
        fc_codel_push(queue, { pdu.data(), pdu.size() }, -1);
    for (int step = 0; drops.size() < 5; step++) {
        now = step * STEP / 10;
        fc_codel_push(queue, { pdu.data(), pdu.size() }, now);
        fc_codel_pop(queue, now, out.data());
        drops.resize(fc_codel_dropped(queue), now);
    }
    double due = 0.1;
    for (size_t i = 0; i < drops.size(); i++) {
        CHECK_NEAR(due, drops[i], STEP / 2);
        due += 0.1 / std::sqrt(i + 1);
    }
}

CPPUNIT_TEST_FIXTURE(station, a_full_queue_drops_its_oldest_and_keeps_the_rest_whole)
{
    fc_codel* queue = fc_codel_create(pool, { 1, 1, 1 });
    for (uint32_t i = 0; i < 3000; i++)
        fc_codel_push(queue, { numbered(i, 4001).data(), 4001 }, 0);
    CHECK_BETWEEN(1900, fc_codel_dropped(queue), 2000);
    for (auto i = static_cast<uint32_t>(fc_codel_dropped(queue)); i < 3000; i++) {
        bytes out(FC_MAX_PDU_BYTES);
        out.resize(fc_codel_pop(queue, 0, out.data()));
        CPPUNIT_ASSERT(out == numbered(i, 4001));
    }
}

struct far_feedback : kernel_test {
    static constexpr size_t LAST = FC_CURVE_GAINS - 1;
    static constexpr float MAX_DRIVE = 1.4F;
    fc_far_predistorter own = fc_far_predistorter_of(MAX_DRIVE);

    static float amplitude_at(size_t index) { return static_cast<float>(index) / LAST; }

    /// Checks each burst's change, and the limits.
    void follow(const fc_curve_frame& frame)
    {
        fc_follow_curve(&own, &frame);
        while (own.steps > 0) {
            const fc_gain_curve before = own.applied;
            fc_step_predistorter(&own);
            for (size_t i = 0; i <= LAST; i++) {
                CHECK_BETWEEN(0, std::abs(own.applied.gains[i] - before.gains[i]), 0.0301);
                CHECK_BETWEEN(0.35, std::abs(own.applied.gains[i]), 2.001);
                CHECK_BETWEEN(
                    0, amplitude_at(i) * std::abs(own.applied.gains[i]), MAX_DRIVE + 1e-5);
            }
        }
    }

    /// Behind an amplifier that saturates at 1.2.
    fc_curve_frame measured() const
    {
        fc_curve_frame frame{ own.revision };
        for (size_t i = 0; i <= LAST; i++) {
            const float drive = amplitude_at(i) * std::abs(own.applied.gains[i]) / 1.2F;
            const float gain = std::pow(1 + std::pow(drive, 4.0F), -0.25F);
            frame.curve.gains[i] = own.applied.gains[i] * std::polar(gain, 0.2F * drive * drive);
        }
        return frame;
    }
};

CPPUNIT_TEST_FIXTURE(far_feedback, a_few_rounds_straighten_an_amplifier)
{
    CHECK_BETWEEN(0.1, std::abs(measured().curve.gains[LAST] - 1.0F), 1);
    for (int round = 0; round < 6; round++)
        follow(measured());
    const fc_gain_curve pair = measured().curve;
    for (const fc_complex gain : pair.gains)
        CHECK_BETWEEN(0, std::abs(gain - pair.gains[0]), 0.003);
    CHECK_NEAR(1, std::abs(pair.gains[0]), 0.01);
}

CPPUNIT_TEST_FIXTURE(far_feedback, a_curve_counts_once_and_only_if_an_amplifier_could_give_it)
{
    fc_curve_frame rippled = measured();
    rippled.curve.gains[20] *= 1.05F;
    for (const fc_curve_frame& frame : { rippled, fc_curve_frame{ own.revision } })
        follow(frame);
    CPPUNIT_ASSERT_EQUAL(uint8_t{ 1 }, own.revision);
    const fc_curve_frame sound = measured();
    follow(sound);
    follow(sound);
    CPPUNIT_ASSERT_EQUAL(uint8_t{ 2 }, own.revision);
}

CPPUNIT_TEST_FIXTURE(far_feedback, no_series_of_curves_breaks_the_limits)
{
    dice source(1);
    for (int round = 0; round < 2000; round++) {
        const auto sign = static_cast<float>(round / 50 % 2 * 2 - 1);
        const fc_complex bend(sign * static_cast<float>(source.between(-0.2, 0.7)),
                              static_cast<float>(source.between(-0.5, 0.5)));
        fc_curve_frame frame{ own.revision };
        for (size_t i = 0; i <= LAST; i++)
            frame.curve.gains[i] = 1.0F + bend * amplitude_at(i) * amplitude_at(i);
        follow(frame);
        CPPUNIT_ASSERT(own.revision != 0);
    }
}

CPPUNIT_TEST_FIXTURE(station, it_outlasts_forged_frames)
{
    for (uint64_t draw = 0; draw < 40; draw++) {
        in_case("seed", static_cast<double>(draw));
        dice source(draw);
        CPPUNIT_ASSERT(outlasts_forgeries(source, 40));
    }
}

} // namespace
