// SPDX-License-Identifier: GPL-3.0-or-later
// The C API, as a program without GNU Radio uses it.
#include "support.h"

#include <gnuradio/fbmcclip/kernel/channel.h>
#include <gnuradio/fbmcclip/kernel/crest_reducer.h>
#include <gnuradio/fbmcclip/kernel/receiver.h>
#include <gnuradio/fbmcclip/kernel/transmitter.h>

#include <memory>
#include <utility>

// The GNU C library lets a program stand in for its allocator, unless a sanitizer already does.
#if defined(__GLIBC__) && !defined(ALLOCATOR_IS_TAKEN)
#define WATCHES_ALLOCATIONS
static size_t allocations = 0;
static size_t callocs_until_failure = 0; ///< 0 for never. FFTW, which would abort, uses malloc.

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-*)
extern "C" {
void* __libc_malloc(size_t size);
void* __libc_calloc(size_t count, size_t size);

void* malloc(size_t size) noexcept
{
    allocations++;
    return __libc_malloc(size);
}

void* calloc(size_t count, size_t size) noexcept
{
    allocations++;
    const bool fails = callocs_until_failure > 0 && --callocs_until_failure == 0;
    return fails ? nullptr : __libc_calloc(count, size);
}
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-*)
#endif

namespace
{

constexpr size_t FRAMES = 9;

struct public_api : kernel_test {
    const fbmcclip_link* link = nullptr;
    std::shared_ptr<fbmcclip_transmitter> transmitter;
    std::shared_ptr<fbmcclip_receiver> receiver;
    complex_vector symbols; ///< From the last receive().

    /// Both ends outlive the link that they were made from.
    void create(const fbmcclip_link_config& config)
    {
        link = make_link(config);
        fbmcclip_link* brief = nullptr;
        fbmcclip_transmitter* tx = nullptr;
        fbmcclip_receiver* rx = nullptr;
        const fbmcclip_receiver_config defaults = fbmcclip_receiver_defaults();
        CHECK_OK(fbmcclip_link_create(&config, &brief));
        CHECK_OK(fbmcclip_transmitter_create(brief, &tx));
        CHECK_OK(fbmcclip_receiver_create(brief, &defaults, &rx));
        fbmcclip_link_destroy(brief);
        transmitter.reset(tx, fbmcclip_transmitter_destroy);
        receiver.reset(rx, fbmcclip_receiver_destroy);
    }

    void for_all_links(const std::function<void(const bit_vector&)>& check)
    {
        for (const char* name : { "bnc-ofdm", "bnc-smt" })
            for (const char* reduction : { "none", "clip", "clip-filter" })
                for (const int64_t frame_symbols : { 1, 4 }) {
                    in_case(std::string(name) + " " + reduction + ", symbols", frame_symbols);
                    fbmcclip_link_config config = small_preset(name);
                    config.reduction = reduction;
                    config.frame_symbols = frame_symbols;
                    config.clip_db = 3;
                    config.rounds = 2;
                    create(config);
                    check(random_bits(FRAMES * fbmcclip_link_info_bits(link)));
                }
    }

    // Each call gets just the room that the header asks for.
    complex_vector transmit(const bit_vector& bits) const
    {
        complex_vector burst, room(fbmcclip_link_frame_samples(link));
        const auto keep = [&](size_t count) {
            burst.insert(burst.end(), room.data(), room.data() + count);
            return count > 0;
        };
        for (size_t at = 0; at < bits.size(); at += link->code.info_bits)
            keep(fbmcclip_transmitter_execute(transmitter.get(), &bits[at], room.data()));
        while (keep(fbmcclip_transmitter_flush(transmitter.get(), room.data())))
            continue;
        return burst;
    }

    bit_vector receive(const complex_vector& burst, size_t cut = 1000)
    {
        const size_t most = fc_divide_up(cut, link->frame.samples);
        bit_vector bits, bit_room(most * link->code.info_bits);
        complex_vector room(most * fbmcclip_link_frame_points(link));
        symbols.clear();
        const auto keep = [&](size_t frames) {
            CHECK_BETWEEN(0, frames, most);
            bits.insert(
                bits.end(), bit_room.data(), bit_room.data() + frames * link->code.info_bits);
            symbols.insert(symbols.end(), room.data(), room.data() + frames * link->frame.points);
            return frames > 0;
        };
        for (size_t at = 0; at < burst.size(); at += cut) {
            const size_t count = std::min(cut, burst.size() - at);
            keep(fbmcclip_receiver_execute(
                receiver.get(), &burst[at], count, bit_room.data(), room.data()));
        }
        while (keep(fbmcclip_receiver_flush(receiver.get(), bit_room.data(), room.data())))
            continue;
        return bits;
    }
};

CPPUNIT_TEST_FIXTURE(public_api, frames_become_the_promised_samples_and_the_same_bits_again)
{
    for_all_links([&](const bit_vector& bits) {
        const complex_vector burst = transmit(bits);
        CHECK_NEAR(
            FRAMES * link->frame.samples + fbmcclip_link_tail_samples(link), burst.size(), 0);
        CHECK_ALL_EQUAL(bits, receive(burst));
    });
}

CPPUNIT_TEST_FIXTURE(public_api, any_cut_of_the_stream_gives_the_same_symbols)
{
    const complex_vector taps = { 0.3F, 0, 0, 1, { 0, 0.2F } };
    for_all_links([&](const bit_vector& bits) {
        const complex_vector burst = convolve(transmit(bits), taps);
        CHECK_OK(fbmcclip_receiver_set_channel_taps(receiver.get(), { taps.data(), taps.size() }));
        CHECK_ALL_EQUAL(bits, receive(burst, burst.size()));
        const complex_vector expected = symbols;
        for (const size_t cut : { size_t{ 1 }, size_t{ 61 }, link->frame.samples + 1 }) {
            receive(burst, cut);
            CHECK_ALL_EQUAL(expected, symbols);
        }
    });
}

CPPUNIT_TEST_FIXTURE(public_api, a_reset_leaves_no_trace_of_the_burst_in_progress)
{
    for_all_links([&](const bit_vector& bits) {
        const complex_vector burst = transmit(bits);
        receive(burst);
        const complex_vector expected = symbols;

        complex_vector scrap = random_noise(4 * link->frame.samples);
        bit_vector scrap_bits = random_bits(4 * link->code.info_bits);
        fbmcclip_receiver_execute(
            receiver.get(), scrap.data(), scrap.size() - 5, scrap_bits.data(), nullptr);
        fbmcclip_transmitter_execute(transmitter.get(), scrap_bits.data(), scrap.data());
        fbmcclip_transmitter_reset(transmitter.get());
        fbmcclip_receiver_reset(receiver.get());

        CHECK_ALL_EQUAL(burst, transmit(bits));
        receive(burst);
        CHECK_ALL_EQUAL(expected, symbols);
    });
}

CPPUNIT_TEST_FIXTURE(public_api, a_frame_that_lacks_a_sample_is_dropped_and_no_frames_give_nothing)
{
    for_all_links([&](const bit_vector& bits) {
        complex_vector burst = transmit(bits);
        burst.pop_back();
        CHECK_ALL_EQUAL(bit_vector(bits.begin(), bits.end() - link->code.info_bits),
                        receive(burst));
        CPPUNIT_ASSERT(transmit({}).empty());
        CPPUNIT_ASSERT(receive({}).empty());
    });
}

#ifdef WATCHES_ALLOCATIONS
CPPUNIT_TEST_FIXTURE(public_api, nothing_allocates_once_it_is_made)
{
    const fc_complex taps[] = { 1, 0, 0.3F };
    for_all_links([&](const bit_vector& sent) {
        fbmcclip_channel_config config = fbmcclip_channel_defaults();
        fbmcclip_channel* channel = nullptr;
        const size_t before_creation = allocations;
        CHECK_OK(fbmcclip_channel_create(link, &config, &channel));
        CPPUNIT_ASSERT(allocations > before_creation);
        config.channel_taps = { taps, FC_COUNT(taps) };
        complex_vector samples(link->frame.samples);
        bit_vector bits(link->code.info_bits);

        const size_t before = allocations;
        fbmcclip_channel_configure(channel, &config);
        fbmcclip_receiver_set_channel_taps(receiver.get(), config.channel_taps);
        fbmcclip_receiver_set_clip_db(receiver.get(), 2);
        fbmcclip_receiver_set_method(receiver.get(), link->frame.symbols > 1 ? "gamp" : "bnc");
        fbmcclip_transmitter_set_clip_db(transmitter.get(), 2);
        for (size_t at = 0; at < sent.size(); at += link->code.info_bits) {
            const size_t count =
                fbmcclip_transmitter_execute(transmitter.get(), &sent[at], samples.data());
            fbmcclip_channel_execute(channel, samples.data(), samples.data(), count);
            fbmcclip_receiver_execute(receiver.get(), samples.data(), count, bits.data(), nullptr);
        }
        fbmcclip_transmitter_flush(transmitter.get(), samples.data());
        fbmcclip_receiver_flush(receiver.get(), bits.data(), nullptr);
        const size_t during = allocations - before;
        fbmcclip_channel_destroy(channel);
        CHECK_NEAR(0, during, 0);
    });
}

/// Lets the first allocation fail, then the second, and so on until there are no more.
template <typename Object, typename Create, typename... Arguments>
void check_out_of_memory(void (*destroy)(Object*), Create create, Arguments... arguments)
{
    for (size_t failing = 1;; failing++) {
        Object* object = nullptr;
        callocs_until_failure = failing;
        const fbmcclip_code code = create(arguments..., &object).code;
        const bool failed = std::exchange(callocs_until_failure, 0) == 0;
        CHECK_NEAR(failed ? FBMCCLIP_NO_MEMORY : FBMCCLIP_OK, code, 0);
        CPPUNIT_ASSERT_EQUAL(failed, object == nullptr);
        destroy(object);
        if (!failed)
            return;
    }
}

CPPUNIT_TEST_FIXTURE(public_api, running_out_of_memory_anywhere_is_reported)
{
    const fbmcclip_receiver_config rx = fbmcclip_receiver_defaults();
    const fbmcclip_channel_config channel = fbmcclip_channel_defaults();
    for_all_links([&](const bit_vector&) {
        check_out_of_memory(fbmcclip_link_destroy, fbmcclip_link_create, &link->config);
        check_out_of_memory(fbmcclip_transmitter_destroy, fbmcclip_transmitter_create, link);
        check_out_of_memory(fbmcclip_receiver_destroy, fbmcclip_receiver_create, link, &rx);
        check_out_of_memory(fbmcclip_channel_destroy, fbmcclip_channel_create, link, &channel);
    });
}

CPPUNIT_TEST_FIXTURE(public_api, a_receiver_that_learns_allocates_only_in_create)
{
    fbmcclip_link_config settings = small_preset("bnc-smt");
    settings.code = "ldpc";
    create(settings);
    fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
    config.method = "gamp";
    config.noise_power = { true, 1e-3 };
    config.learn_amplifier = { true, 1 };
    check_out_of_memory(fbmcclip_receiver_destroy, fbmcclip_receiver_create, link, &config);
    fbmcclip_receiver* learner = nullptr;
    CHECK_OK(fbmcclip_receiver_create(link, &config, &learner));
    receiver.reset(learner, fbmcclip_receiver_destroy);

    // The first frames are noise, and the others meet a tube.
    const bit_vector sent = random_bits(30 * link->code.info_bits);
    complex_vector samples = random_noise(link->frame.samples);
    bit_vector bits(link->code.info_bits);
    fbmcclip_amplifier_model model;
    const size_t before = allocations;
    for (size_t at = 0; at < sent.size(); at += link->code.info_bits) {
        if (at > 3 * link->code.info_bits)
            fbmcclip_transmitter_execute(transmitter.get(), &sent[at], samples.data());
        for (fc_complex& sample : samples)
            sample /= 1 + std::norm(sample) / 4;
        fbmcclip_receiver_execute(learner, samples.data(), samples.size(), bits.data(), nullptr);
    }
    const bool has_learned = fbmcclip_receiver_learned_amplifier(learner, &model);
    const size_t during = allocations - before;
    CHECK_NEAR(0, during, 0);
    CPPUNIT_ASSERT(has_learned);
}

CPPUNIT_TEST_FIXTURE(public_api, a_crest_reducer_allocates_only_in_create)
{
    const fbmcclip_band band{ -0.4, 0.4 };
    fbmcclip_crest_reducer_config config = fbmcclip_crest_reducer_defaults();
    config.bands = { &band, 1 };
    config.evm_percent = { true, 8 };
    check_out_of_memory(fbmcclip_crest_reducer_destroy, fbmcclip_crest_reducer_create, &config);

    fbmcclip_crest_reducer* reducer = nullptr;
    CHECK_OK(fbmcclip_crest_reducer_create(&config, &reducer));
    complex_vector in = random_noise(50000), out(in.size());
    const size_t before = allocations;
    fbmcclip_crest_reducer_execute(reducer, in.data(), in.size(), out.data());
    fbmcclip_crest_reducer_set_papr_db(reducer, 6);
    fbmcclip_crest_reducer_execute(reducer, in.data(), in.size(), out.data());
    fbmcclip_crest_reducer_flush(reducer, out.data(), out.size());
    fbmcclip_crest_reducer_reset(reducer);
    const size_t during = allocations - before;
    fbmcclip_crest_reducer_destroy(reducer);
    CHECK_NEAR(0, during, 0);
}
#endif

/// Returns a function that spoils one field of a config, and checks that `create` then names it.
template <typename Config, typename Object>
auto refusals(Config good, std::function<fbmcclip_status(const Config*, Object**)> create)
{
    return [=](const char* setting, void (*spoil)(Config&)) {
        Config config = good;
        spoil(config);
        auto* object = reinterpret_cast<Object*>(&config);
        CHECK_REFUSED(setting, create(&config, &object));
        CPPUNIT_ASSERT(object == nullptr);
    };
}

const int64_t TWICE[] = { 3, 3 }, BEYOND[] = { 32 };
const fc_complex NOT_A_NUMBER[] = { NAN, 1 }, ZEROS[] = { 0, 0 };

CPPUNIT_TEST_FIXTURE(public_api, a_link_refuses_wrong_settings)
{
    fbmcclip_link_config unused;
    CHECK_REFUSED("preset", fbmcclip_link_preset("bnc", &unused));
    CHECK_REFUSED("preset", fbmcclip_link_preset(nullptr, &unused));

    const auto refuses = refusals<fbmcclip_link_config, fbmcclip_link>(small_preset("bnc-ofdm"),
                                                                       fbmcclip_link_create);
    refuses("waveform", [](auto& c) { c = {}; });
    refuses("sample_rate", [](auto& c) { c.sample_rate = INFINITY; });
    refuses("fft_size", [](auto& c) { c.fft_size = 65; });
    refuses("fft_size", [](auto& c) { c.fft_size = INT64_MIN; });
    refuses("carriers", [](auto& c) { c.carriers.count = 0; });
    refuses("carriers", [](auto& c) { c.carriers = { 2, TWICE }; });
    refuses("carriers", [](auto& c) { c.carriers = { 1, BEYOND }; });
    refuses("cyclic_prefix", [](auto& c) { c.cyclic_prefix = 65; });
    refuses("pulse", [](auto& c) { c.pulse = { nullptr, nullptr, 256 }; });
    refuses("overlap", [](auto& c) { c.overlap = 1; });
    refuses("roll_off", [](auto& c) { c.roll_off = 0; });
    refuses("oversampling", [](auto& c) { c.oversampling = 0; });
    refuses("constellation", [](auto& c) { c.constellation = { nullptr, nullptr, 4 }; });
    refuses("constellation", [](auto& c) { c.constellation = { nullptr, NOT_A_NUMBER, 2 }; });
    refuses("constellation", [](auto& c) { c.constellation = { nullptr, ZEROS, 2 }; });
    refuses("labeling", [](auto& c) { c.labeling = nullptr; });
    refuses("code", [](auto& c) { c.code = "RSC"; });
    refuses("frame_symbols", [](auto& c) { c.frame_symbols = c.carriers.count = 1; });
    refuses("interleaver_seed", [](auto& c) { c.interleaver_seed = -1; });
    refuses("reduction", [](auto& c) { c.reduction = ""; });
    refuses("clip_db", [](auto& c) { c.clip_db = NAN; });
    refuses("clip_oversampling", [](auto& c) { c.clip_oversampling = INT64_MAX; });
    refuses("rounds", [](auto& c) { c.rounds = 0; });
}

CPPUNIT_TEST_FIXTURE(public_api, a_receiver_refuses_wrong_settings)
{
    link = make_link(small_preset("bnc-ofdm"));
    const auto refuses = refusals<fbmcclip_receiver_config, fbmcclip_receiver>(
        fbmcclip_receiver_defaults(),
        [&](auto* config, auto** made) { return fbmcclip_receiver_create(link, config, made); });
    refuses("method", [](auto& c) { c = {}; });
    refuses("iterations", [](auto& c) { c.iterations = -1; });
    refuses("noise_power", [](auto& c) { c.noise_power = { true, NAN }; });
    refuses("channel_taps", [](auto& c) { c.channel_taps = { nullptr, 3 }; });
    refuses("channel_taps", [](auto& c) { c.channel_taps = { ZEROS, 2 }; });
    refuses("channel_taps", [](auto& c) { c.channel_taps = { ZEROS, SIZE_MAX }; });
    refuses("equalizer", [](auto& c) { c.equalizer = "spreading-mmse"; });
    refuses("demapping", [](auto& c) { c.demapping = "hard"; });
    refuses("feedback", [](auto& c) { c.feedback = nullptr; });
    refuses("tolerance", [](auto& c) { c.tolerance = -1; });
    link = nullptr;
    refuses("link", [](auto&) {});
}

CPPUNIT_TEST_FIXTURE(public_api, a_channel_refuses_wrong_settings)
{
    const auto refuses = refusals<fbmcclip_channel_config, fbmcclip_channel>(
        fbmcclip_channel_defaults(),
        [](auto* config, auto** made) { return fbmcclip_channel_create(nullptr, config, made); });
    refuses("channel", [](auto& c) { c = {}; });
    refuses("noise_power", [](auto& c) { c.noise_power = -1; });
    refuses("channel_taps", [](auto& c) { c.channel_taps = { NOT_A_NUMBER, 2 }; });
    refuses("fading", [](auto& c) { c.fading = "rice"; });
    refuses("seed", [](auto& c) { c.seed = -1; });
    refuses("link", [](auto& c) { c.channel = "802.22-b"; });
    refuses("link", [](auto& c) { c.fading = "rayleigh"; });
}

CPPUNIT_TEST_FIXTURE(public_api, a_refused_setter_changes_nothing)
{
    create(small_preset("bnc-smt"));
    const bit_vector bits = random_bits(FRAMES * link->code.info_bits);
    receive(transmit(bits));
    const complex_vector expected = symbols;

    fbmcclip_receiver* rx = receiver.get();
    CHECK_REFUSED("clip_db", fbmcclip_transmitter_set_clip_db(transmitter.get(), NAN));
    CHECK_REFUSED("clip_db", fbmcclip_receiver_set_clip_db(rx, 1e9));
    CHECK_REFUSED("method", fbmcclip_receiver_set_method(rx, nullptr));
    CHECK_REFUSED("iterations", fbmcclip_receiver_set_iterations(rx, -1));
    CHECK_REFUSED("noise_power", fbmcclip_receiver_set_noise_power(rx, { true, -1 }));
    CHECK_REFUSED("channel_taps", fbmcclip_receiver_set_channel_taps(rx, { NOT_A_NUMBER, 2 }));

    receive(transmit(bits));
    CHECK_ALL_EQUAL(expected, symbols);
}

CPPUNIT_TEST_FIXTURE(public_api, a_missing_link_is_refused_and_null_can_be_destroyed)
{
    fbmcclip_transmitter* none = nullptr;
    double noise_power = 0;
    CHECK_REFUSED("link", fbmcclip_transmitter_create(nullptr, &none));
    CHECK_REFUSED("link", fbmcclip_link_noise_power(nullptr, 7, &noise_power));
    fbmcclip_transmitter_destroy(none);
    fbmcclip_receiver_destroy(nullptr);
    fbmcclip_channel_destroy(nullptr);
    fbmcclip_link_destroy(nullptr);
}

} // namespace
