// SPDX-License-Identifier: GPL-3.0-or-later
// The packet modem through its C API, and on headers that no transmitter of ours would send.
#include "support.h"

#include <gnuradio/fbmcclip/kernel/burst.h>

#include <utility>

extern "C" {
#include "burst/bytes.h"
#include "burst/format.h"
#include "burst/header.h"
#include "sync/preamble.h"
}

namespace
{

using bytes = std::vector<uint8_t>;

struct bursts : kernel_test {
    const fbmcclip_link* link = nullptr;
    fbmcclip_burst_transmitter* transmitter = nullptr;
    fbmcclip_burst_receiver* receiver = nullptr;
    std::vector<fbmcclip_packet> packets;
    std::vector<bytes> contents;

    void open(const fbmcclip_link_config& config)
    {
        close();
        link = make_link(config);
        const fbmcclip_receiver_config settings = fbmcclip_burst_receiver_defaults(link);
        CHECK_OK(fbmcclip_burst_transmitter_create(link, {}, &transmitter));
        CHECK_OK(fbmcclip_burst_receiver_create(link, &settings, &receiver));
    }

    void close()
    {
        fbmcclip_burst_transmitter_destroy(std::exchange(transmitter, nullptr));
        fbmcclip_burst_receiver_destroy(std::exchange(receiver, nullptr));
    }

    void tearDown() override
    {
        close();
        kernel_test::tearDown();
    }

    bytes random_bytes(size_t count)
    {
        bytes packet(count);
        fc_bytes_of_bits(random_bits(8 * count).data(), packet.data(), count);
        return packet;
    }

    void send(const bytes& packet, complex_vector& stream)
    {
        size_t count = 0;
        CHECK_OK(fbmcclip_burst_samples(link, packet.size(), &count));
        stream.resize(stream.size() + count);
        CHECK_OK(fbmcclip_burst_transmitter_execute(
            transmitter, packet.data(), packet.size(), &*(stream.end() - count)));
    }

    /// A preamble and this header, with no payload.
    complex_vector forged(fc_header header)
    {
        const fc_burst_format format = fc_burst_format_of(link);
        complex_vector points(format.header.symbols * link->frame.carriers);
        fc_header_encode(fc_header_code_create(pool, format.header.points), header, points.data());
        const fc_complex* preamble = fc_preamble_create(pool, &format.preamble, 0, false);
        complex_vector stream = synthesize(pool, link, points);
        stream.insert(stream.begin(), preamble, preamble + 2 * format.preamble.chirp);
        stream.resize(stream.size() + 2 * link->frame.samples);
        return stream;
    }

    void receive(const complex_vector& stream, size_t piece, bool ends = true)
    {
        packets.clear();
        contents.clear();
        const auto keep = [&](const fbmcclip_packet* packet) {
            if (packet)
                packets.push_back(*packet);
            if (packet && packet->bytes)
                contents.emplace_back(packet->bytes, packet->bytes + packet->count);
            return packet != nullptr;
        };
        for (size_t at = 0; at < stream.size(); at += piece) {
            const fc_complex* samples = &stream[at];
            size_t count = std::min(piece, stream.size() - at);
            while (keep(fbmcclip_burst_receiver_execute(receiver, &samples, &count))) {
            }
            CPPUNIT_ASSERT_EQUAL(size_t{ 0 }, count);
        }
        while (ends && keep(fbmcclip_burst_receiver_flush(receiver))) {
        }
    }
};

CPPUNIT_TEST_FIXTURE(bursts, the_crc_has_the_check_value_of_ieee_802_3)
{
    const auto* digits = reinterpret_cast<const uint8_t*>("123456789");
    CPPUNIT_ASSERT_EQUAL(0xcbf43926U, fc_crc32(0, digits, 9));
    CPPUNIT_ASSERT_EQUAL(0xcbf43926U, fc_crc32(fc_crc32(0, digits, 4), digits + 4, 5));
}

CPPUNIT_TEST_FIXTURE(bursts, ofdm_without_a_prefix_is_read_at_its_path_and_not_before)
{
    fbmcclip_link_config config = preset("modem-ofdm");
    config.cyclic_prefix = 0;
    config.code = config.reduction = "none";
    open(config);
    const std::vector<bytes> sent{ random_bytes(2000) };
    complex_vector stream;
    send(sent[0], stream);
    receive(stream, stream.size());
    CPPUNIT_ASSERT(contents == sent);
}

CPPUNIT_TEST_FIXTURE(bursts, every_cut_of_a_noisy_stream_gives_the_same_packets)
{
    for (const char* name : { "modem-ofdm", "modem-smt" }) {
        in_case(name);
        open(preset(name));
        const std::vector<bytes> sent{
            random_bytes(1), random_bytes(379), random_bytes(380), random_bytes(2000)
        };
        complex_vector stream(333);
        for (const bytes& packet : sent)
            send(packet, stream);
        stream = convolve(stream, { 0.6F, 0, 0, 0, 0, 0, 0, { 0, 0.8F } });
        const complex_vector noise = random_noise(stream.size(), 0.03);
        for (size_t i = 0; i < stream.size(); i++)
            stream[i] = stream[i] * fc_complex(std::polar(1.0, 0.15 * i)) + noise[i];

        receive(stream, stream.size());
        const std::vector<fbmcclip_packet> at_once = packets;
        for (const size_t piece : { 1, 1000 }) {
            receive(stream, piece);
            CPPUNIT_ASSERT(contents == sent);
            for (size_t i = 0; i < sent.size(); i++) {
                CPPUNIT_ASSERT_EQUAL(at_once[i].frequency_offset_hz,
                                     packets[i].frequency_offset_hz);
                CHECK_NEAR(0.15 / (2 * FC_PI) * 1e6, packets[i].frequency_offset_hz, 10);
            }
        }
    }
}

CPPUNIT_TEST_FIXTURE(bursts, a_packet_comes_out_without_a_sample_after_its_burst)
{
    for (const char* name : { "modem-ofdm", "modem-smt" })
        for (size_t lead = 0; lead < 600; lead += 97) {
            in_case(name, lead);
            open(preset(name));
            complex_vector stream(lead);
            send(random_bytes(1), stream);
            receive(stream, 4096, false);
            CPPUNIT_ASSERT_EQUAL(size_t{ 1 }, contents.size());
        }
}

CPPUNIT_TEST_FIXTURE(bursts, the_receiver_takes_the_clipping_level_from_the_header)
{
    open(preset("modem-smt"));
    const std::vector<double> levels{ -2.04, 6, 0.26 }, steps{ -2, 6, 0.3 };
    complex_vector stream;
    for (const double clip_db : levels) {
        CHECK_OK(fbmcclip_burst_transmitter_set_clip_db(transmitter, clip_db));
        send(random_bytes(500), stream);
    }
    receive(stream, 4096);
    CPPUNIT_ASSERT_EQUAL(levels.size(), contents.size());
    for (size_t i = 0; i < levels.size(); i++)
        CPPUNIT_ASSERT_EQUAL(steps[i], packets[i].clip_db);
}

CPPUNIT_TEST_FIXTURE(bursts, a_wrong_header_never_hides_the_next_burst)
{
    open(preset("modem-smt"));
    const unsigned step = fc_clip_step(1);
    const std::vector<std::pair<fc_header, std::vector<fbmcclip_verdict>>> cases{
        { { 2, step, 10, 0 }, { FBMCCLIP_UNKNOWN_VERSION, FBMCCLIP_INTACT } },
        { { 1, step, 65535, 0 }, { FBMCCLIP_DAMAGED, FBMCCLIP_INTACT } },
        { { 1, step, 0, 0 }, { FBMCCLIP_INTACT } },
        { { 1, 1023, 10, 0 }, { FBMCCLIP_INTACT } },
    };
    for (const auto& [header, verdicts] : cases) {
        in_case("length", header.length);
        complex_vector stream = forged(header);
        send(random_bytes(50), stream);
        receive(stream, 4096);
        CPPUNIT_ASSERT_EQUAL(verdicts.size(), packets.size());
        for (size_t i = 0; i < verdicts.size(); i++)
            CPPUNIT_ASSERT_EQUAL(verdicts[i], packets[i].verdict);
    }
}

CPPUNIT_TEST_FIXTURE(bursts, losses_are_counted_across_the_wrap_and_not_at_a_restart)
{
    open(preset("modem-ofdm"));
    for (const unsigned sequence : { 65530, 65533, 2, 2, 40, 0, 1 })
        receive(forged({ 1, fc_clip_step(1), 1, sequence }), 4096);
    const fbmcclip_burst_counts counts = fbmcclip_burst_receiver_counts(receiver);
    CPPUNIT_ASSERT_EQUAL(uint64_t{ 7 }, counts.damaged);
    CPPUNIT_ASSERT_EQUAL(uint64_t{ 2 + 4 + 37 }, counts.lost);
}

CPPUNIT_TEST_FIXTURE(bursts, wrong_settings_are_refused_by_name)
{
    size_t count = 0;
    const auto refusal = [&](const fbmcclip_link_config& config) {
        return fbmcclip_burst_samples(make_link(config), 1, &count);
    };
    CHECK_REFUSED("waveform", refusal(preset("sat-tdma20")));
    CHECK_REFUSED("carriers", refusal(preset("turbo-dar")));
    fbmcclip_link_config config = preset("modem-smt");
    config.carriers.count = 30;
    CHECK_REFUSED("carriers", refusal(config));

    open(preset("modem-smt"));
    CHECK_REFUSED("a packet's length in bytes", fbmcclip_burst_samples(link, 0, &count));
    CHECK_REFUSED("a packet's length in bytes",
                  fbmcclip_burst_samples(link, FBMCCLIP_MAX_PACKET_BYTES + 1, &count));
    CHECK_REFUSED("full_scale",
                  fbmcclip_burst_transmitter_set_full_scale(transmitter, { true, 0 }));
    CHECK_REFUSED("method", fbmcclip_burst_receiver_set_method(receiver, "best"));
}

} // namespace
