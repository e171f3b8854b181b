// SPDX-License-Identifier: GPL-3.0-or-later
// Air format 2 through the C API, and the parts that only it has.
#include "records.h"
#include "support.h"

extern "C" {
#include "sync/smoother.h"
}

namespace
{

using loopback::bytes;

struct burst_modes : kernel_test {
};

CPPUNIT_TEST_FIXTURE(burst_modes, the_presets_are_in_a_mode_and_every_frame_can_be_decoded)
{
    for (const char* name : { "radio-ofdm", "radio-smt" }) {
        const fbmcclip_link* link = make_link(preset(name));
        const fc_burst_format format = fc_burst_format_of(link);
        CPPUNIT_ASSERT_EQUAL(size_t{ 5 }, format.own_mode);
        for (size_t mode = 0; mode < FC_MODES; mode++) {
            const fbmcclip_link* own = fc_link_in_mode(pool, link, mode);
            CPPUNIT_ASSERT_EQUAL(own->model.constellation.bits, fc_modes[mode].label_bits);
            for (size_t symbols = 1; symbols <= format.frame.symbols; symbols++) {
                const fc_code_config code = fc_frame_code(&format, mode, symbols);
                CHECK_OK(code.type->check_rate(&code));
            }
        }
    }
}

CPPUNIT_TEST_FIXTURE(burst_modes, a_frame_that_is_lost_or_wrong_costs_only_its_own_records)
{
    const fc_burst_format format = fc_burst_format_of(make_link(preset("radio-ofdm")));
    fc_unpacker* unpacker = fc_unpacker_create(pool, &format);
    for (uint64_t seed = 0; seed < 300; seed++) {
        in_case("seed", seed);
        dice source(seed);
        check_records(format, unpacker, source);
    }
}

CPPUNIT_TEST_FIXTURE(burst_modes, every_cut_of_a_spoiled_stream_gives_the_same_packets)
{
    for (const char* name : { "radio-ofdm", "radio-smt" }) {
        in_case(name);
        const fbmcclip_link* link = make_link(preset(name));
        const fbmcclip_receiver_config config = fbmcclip_burst_receiver_defaults(link);
        const auto sender = loopback::make(fbmcclip_burst_transmitter_create,
                                           fbmcclip_burst_transmitter_destroy,
                                           link,
                                           fbmcclip_optional{});
        const bytes packet = loopback::random_bytes(1, 250);
        const std::vector<fbmcclip_bytes> packets(14, { packet.data(), packet.size() });
        complex_vector stream(333);
        for (const double mode : { 4, 8 }) {
            const fbmcclip_burst burst{ packets.data(), packets.size(), { true, mode } };
            size_t count = 0;
            CHECK_OK(fbmcclip_burst_length(link, burst, &count));
            stream.resize(stream.size() + count);
            CHECK_OK(
                fbmcclip_burst_transmitter_send(sender.get(), burst, &*(stream.end() - count)));
        }
        const complex_vector noise = random_noise(stream.size(), 0.005);
        complex_vector heard(stream.size());
        for (size_t i = 9; i < stream.size(); i++) {
            const auto time = static_cast<double>(i);
            const exact echo =
                0.3 * exact(stream[i - 9]) * std::polar(1.0, i < 25000 ? 9e-4 * time : 0);
            const exact spurs = 0.3 + std::polar(0.5, 1.1 * time);
            heard[i] = fc_complex((exact(stream[i]) + echo) * std::polar(1.0, 0.7 * time) + spurs) +
                       noise[i];
        }
        heard.erase(heard.begin() + 9000, heard.begin() + 9500);

        std::vector<std::vector<double>> reports(2);
        for (const bool is_cut : { false, true }) {
            const auto receiver = loopback::make(
                fbmcclip_burst_receiver_create, fbmcclip_burst_receiver_destroy, link, &config);
            dice cuts(1);
            loopback::receive_bursts(
                receiver.get(), heard, is_cut ? &cuts : nullptr, [&](const fbmcclip_packet& found) {
                    CPPUNIT_ASSERT(!found.bytes ||
                                   packet == bytes(found.bytes, found.bytes + found.count));
                    reports[is_cut].insert(
                        reports[is_cut].end(),
                        { 1.0 * found.sequence, found.frequency_offset_hz, found.margin_db.value });
                });
            const fbmcclip_burst_counts counts = fbmcclip_burst_receiver_counts(receiver.get());
            CHECK_BETWEEN(24, counts.received, 27);
            CPPUNIT_ASSERT_EQUAL(uint64_t{ 28 }, counts.seen + counts.lost);
        }
        CPPUNIT_ASSERT(reports[0] == reports[1]);
    }
}

CPPUNIT_TEST_FIXTURE(burst_modes, huge_samples_in_a_weak_burst_leave_its_figures_finite)
{
    for (const char* name : { "modem-smt", "radio-smt", "radio-ofdm" }) {
        const fbmcclip_link* link = make_link(preset(name));
        const fbmcclip_receiver_config config = fbmcclip_burst_receiver_defaults(link);
        const auto sender = loopback::make(fbmcclip_burst_transmitter_create,
                                           fbmcclip_burst_transmitter_destroy,
                                           link,
                                           fbmcclip_optional{ true, 1e-6 });
        const auto receiver = loopback::make(
            fbmcclip_burst_receiver_create, fbmcclip_burst_receiver_destroy, link, &config);
        const complex_vector burst = loopback::burst_of(link, sender.get(), { 1, 2, 3 });
        size_t reports = 0;
        const auto check = [&](const fbmcclip_packet& found) {
            reports++;
            CPPUNIT_ASSERT(std::isfinite(found.snr_db + found.frequency_offset_hz));
            CPPUNIT_ASSERT(std::isfinite(found.evm_percent.value + found.margin_db.value));
        };
        for (size_t place = 1500; place + 5 < burst.size(); place += 29) {
            in_case(name, place);
            complex_vector heard = burst;
            std::fill_n(&heard[place], 5, std::pow(10.0F, 10.0F + place % 9));
            loopback::receive_bursts(receiver.get(), heard, nullptr, check);
        }
        CPPUNIT_ASSERT(reports > 0);
    }
}

CPPUNIT_TEST_FIXTURE(burst_modes, a_smoother_that_expects_only_an_offset_gives_the_shrunken_mean)
{
    const float_vector noise = random_reals(20, 0.1);
    fc_series series{ noise.size() };
    double sum = 0, precision = 1 / 0.5;
    for (size_t i = 0; i < series.count; i++) {
        series.times[i] = static_cast<double>(i);
        series.variances[i] = 1 + 0.1 * static_cast<double>(i);
        series.values[i] = 0.3 + noise[i];
        sum += series.values[i] / series.variances[i];
        precision += 1 / series.variances[i];
    }
    fc_smooth(&series, { 0.5 });
    for (size_t i = 0; i < series.count; i++)
        CHECK_NEAR(sum / precision, series.values[i], 1e-9);
}

CPPUNIT_TEST_FIXTURE(burst_modes, a_smoother_follows_a_step_that_it_did_not_expect)
{
    fc_series series{ 20 };
    for (size_t i = 0; i < series.count; i++) {
        series.times[i] = static_cast<double>(i);
        series.variances[i] = 1e-3;
        series.values[i] = i < 12 ? 0 : 1;
    }
    fc_smooth(&series, { 1e-4 });
    CHECK_NEAR(0, series.values[10], 0.01);
    CHECK_NEAR(1, series.values[13], 0.01);
}

} // namespace
