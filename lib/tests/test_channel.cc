// SPDX-License-Identifier: GPL-3.0-or-later
// The simulated channel: the statistics of its noise and fading, and its echoes.
#include "support.h"

#include <gnuradio/fbmcclip/kernel/channel.h>

#include <algorithm>
#include <memory>

namespace
{

/// Statistics may be off by this many standard deviations.
constexpr double SIGMAS = 4;

struct channel : kernel_test {
    fbmcclip_channel_config config = fbmcclip_channel_defaults();
    std::shared_ptr<fbmcclip_channel> kernel;

    void create(const fbmcclip_link* link = nullptr)
    {
        fbmcclip_channel* made = nullptr;
        CHECK_OK(fbmcclip_channel_create(link, &config, &made));
        kernel.reset(made, fbmcclip_channel_destroy);
    }

    complex_vector pass(complex_vector samples, size_t cut = SIZE_MAX / 2) const
    {
        for (size_t at = 0; at < samples.size(); at += cut)
            fbmcclip_channel_execute(
                kernel.get(), &samples[at], &samples[at], std::min(cut, samples.size() - at));
        return samples;
    }

    /// From a reset, in exactly the room that the channel asks for.
    complex_vector resample(const complex_vector& in, size_t cut) const
    {
        fbmcclip_channel_reset(kernel.get());
        complex_vector out(fbmcclip_channel_output_count(kernel.get(), in.size()));
        size_t written = 0;
        for (size_t at = 0; at < in.size(); at += cut)
            written += fbmcclip_channel_resample(
                kernel.get(), &in[at], std::min(cut, in.size() - at), out.data() + written);
        written += fbmcclip_channel_drain(kernel.get(), out.data() + written);
        CHECK_NEAR(out.size(), written, 0);
        return out;
    }

    complex_vector noise(size_t count, double power = 1)
    {
        config.noise_power = power;
        create();
        return pass(complex_vector(count));
    }

    complex_vector taps() const
    {
        const fbmcclip_taps now = fbmcclip_channel_taps(kernel.get());
        return { now.values, now.values + now.count };
    }
};

template <typename Function>
auto mean_of(const complex_vector& samples, Function function)
{
    decltype(function(exact())) sum = 0;
    for (const fc_complex sample : samples)
        sum += function(sample);
    return sum / static_cast<double>(samples.size());
}

double correlation(const complex_vector& a, const complex_vector& b, size_t lag)
{
    exact sum = 0;
    for (size_t i = lag; i < a.size(); i++)
        sum += a[i] * std::conj(b[i - lag]);
    return std::abs(sum) / static_cast<double>(a.size());
}

void check_share(const complex_vector& samples, double expected, std::function<bool(exact)> counts)
{
    const double share = mean_of(samples, [&](exact z) { return counts(z) ? 1.0 : 0.0; });
    CHECK_NEAR(expected, share, SIGMAS * std::sqrt(expected / samples.size()));
}

CPPUNIT_TEST_FIXTURE(channel, noise_has_the_moments_of_a_circular_gaussian)
{
    const complex_vector z = noise(1000000, 0.25);
    const double error = SIGMAS / std::sqrt(z.size());
    CHECK_NEAR(0, std::abs(mean_of(z, [](exact x) { return 2.0 * x; })), error);
    CHECK_NEAR(1, mean_of(z, [](exact x) { return std::norm(2.0 * x); }), error);
    CHECK_NEAR(0, std::abs(mean_of(z, [](exact x) { return 4.0 * x * x; })), error * std::sqrt(2));
    CHECK_NEAR(
        2, mean_of(z, [](exact x) { return std::norm(4.0 * x * x); }), error * std::sqrt(20));
}

CPPUNIT_TEST_FIXTURE(channel, noise_has_gaussian_tails)
{
    const complex_vector z = noise(8000000, 2);
    for (const double sigmas : { 1.0, 2.0, 3.0, 4.0, 4.5 }) {
        in_case("beyond sigma times", sigmas);
        const double tail = std::erfc(sigmas / std::sqrt(2)) / 2;
        check_share(z, tail, [&](exact x) { return x.real() > sigmas; });
        check_share(z, tail, [&](exact x) { return x.imag() < -sigmas; });
    }
}

CPPUNIT_TEST_FIXTURE(channel, noise_is_white_and_another_seed_gives_other_noise)
{
    const complex_vector z = noise(200000);
    const double error = SIGMAS / std::sqrt(z.size());
    for (const size_t lag : { 1, 2, 4, 8, 16, 32, 1024, 4096, 16384 }) {
        in_case("lag", lag);
        CHECK_NEAR(0, correlation(z, z, lag), error);
    }
    config.seed++;
    CHECK_NEAR(0, correlation(z, noise(z.size()), 0), error);
}

CPPUNIT_TEST_FIXTURE(channel, noise_is_the_same_on_every_vector_path)
{
    const fc_simd_path path = fc_simd_current();
    fc_simd_use(FC_GENERIC);
    const complex_vector expected = noise(5000);
    fc_simd_use(path);
    CHECK_ALL_NEAR(expected, noise(5000), 1e-5);
}

CPPUNIT_TEST_FIXTURE(channel, user_taps_convolve_and_a_flush_ends_their_echoes)
{
    const complex_vector own = random_noise(40, 0.02), in = random_noise(9001);
    config.channel_taps = { own.data(), own.size() };
    create();
    complex_vector expected = convolve(in, own);
    expected.resize(in.size());
    CHECK_ALL_NEAR(expected, pass(in), 1e-5);
    fbmcclip_channel_flush(kernel.get());
    CHECK_ALL_NEAR(expected, pass(in), 1e-5);
}

CPPUNIT_TEST_FIXTURE(channel, after_a_reset_any_cut_gives_the_same_output)
{
    config.channel = "802.22-c";
    config.noise_power = 0.1;
    create(make_link(preset("bnc-ofdm")));
    const complex_vector in = random_noise(9001), whole = pass(in);
    for (const size_t cut : { 1, 7, 1025 }) {
        in_case("cut", cut);
        fbmcclip_channel_reset(kernel.get());
        CHECK_ALL_EQUAL(whole, pass(in, cut));
    }
}

CPPUNIT_TEST_FIXTURE(channel, radios_give_the_same_for_any_cut_and_on_every_vector_path)
{
    config.channel = "802.22-b";
    config.doppler_hz = 3e3;
    config.frequency_offset_hz = -3e6;
    config.phase_noise_deg = 2;
    config.linewidth_hz = 1e3;
    config.iq_image_db = config.dc_db = config.tone_db = { true, -10 };
    config.tone_hz = 1e6;
    const complex_vector in = random_noise(9001);
    for (const double ppm : { -1000, 1000 }) {
        in_case("ppm", ppm);
        config.clock_offset_ppm = ppm;
        create(make_link(preset("bnc-ofdm")));
        const complex_vector whole = resample(in, in.size());
        CHECK_NEAR(std::ceil(in.size() / (1 + ppm * 1e-6)), whole.size(), 0);
        for (const size_t cut : { 1, 7, 1025 })
            CHECK_ALL_EQUAL(whole, resample(in, cut));
        const fc_simd_path path = fc_simd_current();
        fc_simd_use(FC_GENERIC);
        const complex_vector generic = resample(in, in.size());
        fc_simd_use(path);
        CHECK_ALL_NEAR(generic, whole, 1e-4);
    }
}

CPPUNIT_TEST_FIXTURE(channel, execute_leaves_out_the_clock_offset_and_nothing_else)
{
    config.frequency_offset_hz = 1e5;
    config.sample_bits = 6;
    create(make_link(preset("bnc-ofdm")));
    const complex_vector in = random_noise(5000), expected = resample(in, in.size());
    config.clock_offset_ppm = 1000;
    create(make_link(preset("bnc-ofdm")));
    CHECK_ALL_EQUAL(expected, pass(in));
}

CPPUNIT_TEST_FIXTURE(channel, profiles_have_the_published_paths_and_unit_energy)
{
    using paths = std::vector<std::pair<size_t, double>>; // Samples at 8 MS/s, and dB.
    const paths b = { { 0, -6 }, { 24, 0 }, { 40, -7 }, { 56, -22 }, { 80, -16 }, { 112, -20 } };
    const paths c = { { 0, -9 }, { 16, 0 }, { 56, -19 }, { 144, -14 }, { 208, -24 }, { 280, -16 } };
    fbmcclip_link_config link = preset("bnc-ofdm");
    for (link.oversampling = 1; link.oversampling <= 2; link.oversampling++)
        for (const auto& [name, table] : { std::pair{ "802.22-b", b }, { "802.22-c", c } }) {
            in_case(name);
            config.channel = name;
            create(make_link(link));
            double energy = 0;
            for (const auto& [delay, db] : table)
                energy += std::pow(10, db / 10);
            exact_vector expected(table.back().first * link.oversampling + 1);
            for (const auto& [delay, db] : table)
                expected[delay * link.oversampling] = std::sqrt(std::pow(10, db / 10) / energy);
            CHECK_ALL_NEAR(expected, taps(), 1e-6);
        }
}

CPPUNIT_TEST_FIXTURE(channel, rayleigh_taps_are_independent_gaussians_of_their_mean_power)
{
    const complex_vector mean = { 2, 0, 0.5F };
    config.channel_taps = { mean.data(), mean.size() };
    config.fading = "rayleigh";
    create(make_link(preset("bnc-ofdm")));
    complex_vector first, last;
    while (first.size() < 40000) {
        CPPUNIT_ASSERT(fbmcclip_channel_fade(kernel.get()));
        first.push_back(taps().front() / mean.front());
        last.push_back(taps().back() / mean.back());
    }
    const double error = SIGMAS / std::sqrt(first.size());
    CHECK_NEAR(0, correlation(first, last, 0), error);
    for (const complex_vector& draws : { first, last }) {
        CHECK_NEAR(1, correlation(draws, draws, 0), error);
        CHECK_NEAR(0, correlation(draws, draws, 1), error);
        check_share(draws, 1 - std::exp(-0.01), [](exact x) { return std::norm(x) < 0.01; });
    }
}

CPPUNIT_TEST_FIXTURE(channel, normalized_fading_keeps_the_energy_and_applies_the_taps_it_tells)
{
    config.channel = "802.22-b";
    config.fading = "rayleigh-normalized";
    create(make_link(preset("bnc-ofdm")));
    for (int draw = 0; draw < 20; draw++) {
        fbmcclip_channel_fade(kernel.get());
        complex_vector impulse(taps().size());
        impulse[0] = 1;
        CHECK_ALL_NEAR(taps(), pass(impulse), 1e-7);
        CHECK_NEAR(1, correlation(taps(), taps(), 0) * impulse.size(), 1e-5);
    }
}

} // namespace
