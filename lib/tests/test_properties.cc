// SPDX-License-Identifier: GPL-3.0-or-later
// What holds for every link, tried on random ones. FBMCCLIP_SEEDS=FIRST-LAST chooses the seeds.
#include "loopback.h"
#include "shortcuts.h"
#include "support.h"

#include <iostream>
#include <sstream>

namespace
{

using namespace loopback;

/// Each vector path meets other links. All seeds are tried, and those that fail are listed.
void for_each_seed(uint64_t usual_count, const std::function<void(dice&)>& property)
{
    int64_t first = 1, minus_last = -static_cast<int64_t>(usual_count);
    if (const char* range = std::getenv("FBMCCLIP_SEEDS"))
        CPPUNIT_ASSERT(std::istringstream(range) >> first >> minus_last);
    const std::string path = fbmcclip_simd_path();
    size_t failures = 0;
    for (int64_t seed = first; seed <= -minus_last; seed++) {
        dice source(std::accumulate(path.begin(), path.end(), seed * 1000));
        try {
            property(source);
        } catch (const std::exception& error) {
            std::cerr << "\nseed " << seed << ": " << error.what();
            failures++;
        }
    }
    CPPUNIT_ASSERT_EQUAL(size_t{ 0 }, failures);
}

void describe(std::ostream& text, const fc_setting* table, const void* config)
{
    for (const fc_setting* setting = table; setting->name; setting++) {
        const void* field = static_cast<const char*>(config) + setting->offset;
        text << " " << setting->name << "=";
        if (setting->choices) {
            const char* name = *static_cast<const char* const*>(field);
            text << (name ? name : "[list]");
        } else if (setting->kind == FC_REAL) {
            text << *static_cast<const double*>(field);
        } else if (setting->kind == FC_OPTIONAL || setting->kind == FC_SWITCH) {
            const auto* number = static_cast<const fbmcclip_optional*>(field);
            text << (number->given ? number->value : NAN);
        } else if (setting->kind == FC_TAPS) {
            text << "[" << static_cast<const fbmcclip_taps*>(field)->count << "]";
        } else {
            text << *static_cast<const int64_t*>(field);
        }
    }
}

void name_case(const fbmcclip_link* link, const fbmcclip_receiver_config& receiver)
{
    std::ostringstream text;
    describe(text, fc_link_settings, &link->config);
    describe(text, fc_receiver_settings, &receiver);
    in_case(text.str());
}

/// The SNR can only be high where the link itself distorts little, for its constellation: 3 dB
/// less for each bit. Pulses that are short or steep interfere with themselves.
void make_gentle(fbmcclip_link_config& config)
{
    fc_constellation points;
    if (fc_constellation_check(config.constellation, config.labeling).code != FBMCCLIP_OK)
        return;
    fc_constellation_init(&points, config.constellation, config.labeling);
    const auto bits = static_cast<double>(points.bits);
    config.clip_db = std::max(config.clip_db, 7 + 0.7 * bits);
    config.input_backoff_db = std::max(config.input_backoff_db, 14 + 3.5 * bits);
    config.roll_off = std::max(config.roll_off, 0.7);
    const bool is_rrc = std::string(config.waveform) == "tdma" ||
                        (config.pulse.name && std::string(config.pulse.name) == "rrc");
    config.overlap = std::max<int64_t>(config.overlap, is_rrc ? 8 : 4);
}

/// Noise and echoes 60 dB below the signal, at any gain.
fbmcclip_channel_config quiet_channel(random_settings& settings, dice& source)
{
    fbmcclip_channel_config channel = fbmcclip_channel_defaults();
    channel.channel_taps = settings.taps(source.one_in(2) ? 1e-3 : 0);
    channel.noise_power = 1e-6;
    return channel;
}

bytes random_frames(const fbmcclip_link* link, dice& source, size_t training_frames)
{
    const size_t frames = training_frames + source.size(1, 6);
    bytes bits = random_bytes(source.any<uint64_t>(), frames * link->code.info_bits, 1);
    std::fill_n(bits.begin(), training_frames * link->code.info_bits, 0);
    return bits;
}

struct properties : kernel_test {
    /// Spoils each setting in turn.
    template <typename Config, typename Create>
    static void
    check_refusals(random_settings& settings, const fc_setting* table, Config good, Create create)
    {
        for (const fc_setting* setting = table; setting->name; setting++) {
            Config config = good;
            settings.spoil(*setting, &config);
            CHECK_REFUSED(setting->name, create(&config));
        }
    }
};

CPPUNIT_TEST_FIXTURE(properties, a_valid_link_returns_its_bits_at_high_snr)
{
    for_each_seed(100, [](dice& source) {
        random_settings settings(source);
        const fbmcclip_link* link = settings.link(make_gentle, fc_check_link);
        const fbmcclip_channel_config channel = quiet_channel(settings, source);
        fbmcclip_receiver_config receiver = settings.receiver(link);
        receiver.channel_taps = channel.channel_taps;
        receiver.noise_power.value = channel.noise_power;
        name_case(link, receiver);

        const bytes bits = random_frames(link, source, receiver.training_frames);
        const samples heard = over_the_air(link, channel, transmit(link, bits), &source);
        CHECK_ALL_EQUAL(bits, receive(link, receiver, heard, &source).bits);
    });
}

CPPUNIT_TEST_FIXTURE(properties, neither_cuts_nor_threads_change_what_any_link_gives)
{
    for_each_seed(50, [](dice& source) {
        random_settings settings(source);
        const fbmcclip_link* link = settings.link();
        const fbmcclip_channel_config channel = settings.channel(link);
        fbmcclip_receiver_config receiver = settings.receiver(link);
        name_case(link, receiver);

        const bytes bits = random_frames(link, source, 0);
        const size_t frames = bits.size() / link->code.info_bits;
        const samples sent = transmit(link, bits);
        CHECK_NEAR(frames * link->frame.samples + link->frame.tail, sent.size(), 0);
        const samples heard = over_the_air(link, channel, sent, nullptr);
        CHECK_ALL_EQUAL(heard, over_the_air(link, channel, sent, &source));

        const reception cut = receive(link, receiver, heard, &source);
        receiver.threads = 1;
        const reception whole = receive(link, receiver, heard, nullptr);
        CHECK_NEAR(bits.size(), whole.bits.size(), 0);
        CHECK_ALL_EQUAL(whole.points, cut.points); // Which NaN and infinity fail too.
        CHECK_ALL_EQUAL(whole.bits, cut.bits);
    });
}

CPPUNIT_TEST_FIXTURE(properties, a_link_that_can_carry_bursts_returns_its_packets_at_high_snr)
{
    for_each_seed(20, [](dice& source) {
        random_settings settings(source);
        settings.usual_most["fft_size"] = 160;
        const bool has_modes = source.one_in(3);
        const size_t mode = source.below(6), symbols = 8 + source.below(21);
        const auto adjust = [&](fbmcclip_link_config& config) {
            config.air_format = has_modes ? 2 : 1;
            if (has_modes) {
                config = fc_settings_in_mode(config, mode);
                config.labeling = "gray";
                config.frame_symbols = static_cast<int64_t>(symbols);
            }
            make_gentle(config);
            config.clip_db = has_modes ? fc_modes[mode].clip_db : config.clip_db;
        };
        const fbmcclip_link* link = settings.link(adjust, fc_burst_check);
        const fbmcclip_receiver_config config =
            has_modes ? fbmcclip_burst_receiver_defaults(link) : settings.burst_receiver(link);
        name_case(link, config);

        const fbmcclip_optional full_scale{ !link->model.has_amplifier && source.one_in(2), 4 };
        const auto sender = make(fbmcclip_burst_transmitter_create,
                                 fbmcclip_burst_transmitter_destroy,
                                 link,
                                 full_scale);
        std::vector<bytes> sent(source.size(1, 3)), received;
        samples stream;
        for (bytes& packet : sent) {
            const size_t count = source.size(1, 3 * (link->code.info_bits / 8 - FC_CRC_BYTES));
            packet = random_bytes(source.any<uint64_t>(), count);
            stream.resize(stream.size() + source.size(0, 2000));
            const samples burst = burst_of(link, sender.get(), packet);
            append(stream, burst, burst.size());
        }
        const auto receiver =
            make(fbmcclip_burst_receiver_create, fbmcclip_burst_receiver_destroy, link, &config);
        const samples heard = over_the_air(link, quiet_channel(settings, source), stream, &source);
        receive_bursts(receiver.get(), heard, &source, [&](const fbmcclip_packet& packet) {
            received.emplace_back(packet.bytes, packet.bytes + (packet.bytes ? packet.count : 0));
        });
        CHECK_NEAR(sent.size(), received.size(), 0);
        for (size_t i = 0; i < sent.size(); i++)
            CHECK_ALL_EQUAL(sent[i], received[i]);
    });
}

CPPUNIT_TEST_FIXTURE(properties, an_invalid_setting_is_refused_by_its_name)
{
    for_each_seed(100, [](dice& source) {
        random_settings settings(source);
        const fbmcclip_link* link = settings.link( // Another labeling would share the blame.
            [](fbmcclip_link_config& config) { config.labeling = "gray"; },
            fc_check_link);
        check_refusals(settings, fc_link_settings, link->config, [](auto* config) {
            fbmcclip_link* made = nullptr;
            return fbmcclip_link_create(config, &made);
        });
        check_refusals(settings, fc_receiver_settings, settings.receiver(link), [&](auto* config) {
            fbmcclip_receiver* made = nullptr;
            return fbmcclip_receiver_create(link, config, &made);
        });
        check_refusals(settings, fc_channel_settings, settings.channel(link), [&](auto* config) {
            fbmcclip_channel* made = nullptr;
            return fbmcclip_channel_create(link, config, &made);
        });
    });
}

} // namespace
