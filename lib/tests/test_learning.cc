// SPDX-License-Identifier: GPL-3.0-or-later
// One estimator for several loops, behind a channel that is estimated: as a modem uses it.
#include "loopback.h"
#include "support.h"

extern "C" {
#include "coding/encoder.h"
#include "link/levels.h"
#include "link/receiver_settings.h"
#include "repair/loop.h"
}

namespace
{

constexpr double NOISE_POWER = 1e-3; // An SNR of about 28 dB.

/// A link with the default rapp, and a loop that is not told of that.
struct mode {
    const fbmcclip_link* link;
    fc_loop* loop;
    fc_passes passes;
};

class learning : public kernel_test
{
protected:
    void start() { d_estimator = fc_estimator_create(pool, { 1.5F, true }); }

    mode make_mode(const char* name, const char* constellation, double clip_db, double backoff_db)
    {
        fbmcclip_link_config settings = preset(name);
        settings.fft_size = 256;
        settings.carriers = { 192 };
        settings.cyclic_prefix /= 8;
        settings.constellation = { constellation };
        settings.code = "ldpc";
        settings.code_rate = { true, 0.8 };
        settings.clip_oversampling = 2;
        settings.clip_db = clip_db;
        settings.amplifier = { "rapp" };
        settings.input_backoff_db = backoff_db;
        const fbmcclip_link* link = make_link(settings);

        fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
        config.method = "gamp";
        config.iterations = 20;
        config.learn_amplifier = { true, 1 };
        CHECK_OK(fc_receiver_check(link, &config));
        const fc_model_config known = fc_receiver_model(link, &config);
        fc_repair_config repair = fc_repair_config_of(link, &config, fc_model_create(pool, &known));
        repair.estimator = d_estimator;
        mode made{ link, fc_loop_create(pool, &repair, fc_levels_of(link)), fc_passes_of(&config) };
        made.passes.keeps_guess = true;
        return made;
    }

    /// Sends a burst of one frame at a random gain, and returns whether it is decoded. The channel
    /// is fitted to the linear replica, and is then off by the factor `error`.
    bool exchange(const mode& own, fc_complex error = 1)
    {
        const fbmcclip_link* link = own.link;
        const fc_levels levels = fc_levels_of(link);
        const bit_vector sent = random_bits(link->code.info_bits);
        bit_vector coded(link->code.coded_bits), bits(sent.size());
        complex_vector points(link->frame.points);
        fc_encoder_execute(fc_encoder_create(pool, &link->code), sent.data(), coded.data());
        fc_map(&link->model.constellation, coded.data(), points.data(), points.size());

        complex_vector samples = loopback::over_the_air(
            link, fbmcclip_channel_defaults(), loopback::transmit(link, sent), nullptr);
        const complex_vector noise = random_noise(samples.size(), NOISE_POWER);
        const fc_complex gain = random_noise(1, 100)[0];
        for (size_t i = 0; i < samples.size(); i++)
            samples[i] = gain * (samples[i] + noise[i]);

        fc_loop_update(own.loop, levels);
        fc_correlation sums{};
        fc_simd(fc_correlate)(
            samples.data(), synthesize(pool, link, points).data(), samples.size(), &sums);
        const fc_complex tap =
            error * fc_complex(exact(sums.cross_real, sums.cross_imaginary) / sums.energy_b) /
            fc_loop_calibrate(own.loop, levels).gain;
        fc_front_end* front_end = fc_loop_front_end(own.loop);
        fc_loop_reset(own.loop);
        fc_front_end_set_taps(front_end, { &tap, 1 });
        fc_front_end_set_noise(front_end, { true, std::norm(gain) * NOISE_POWER });
        fc_front_end_write(front_end, samples.data(), samples.size());
        fc_loop_admit(own.loop, link->frame.symbols);
        const bool is_done = fc_loop_run(own.loop, own.passes, bits.data()).is_done;
        if (is_done)
            fc_loop_accept(own.loop,
                           own.passes.method,
                           { points.data(), levels },
                           { nullptr, link->frame.carriers, link->frame.symbols, 0 });
        fc_loop_learn(own.loop, is_done);
        return is_done && bits == sent;
    }

    /// Against Rapp's formula, up to 1.2 times saturation.
    void check_curve(double tolerance) const
    {
        fbmcclip_amplifier_model model;
        CPPUNIT_ASSERT(fc_estimator_read(d_estimator, &model));
        for (int step = 2; step <= 12; step++) {
            const double input = step / 10.0;
            const double gain = std::pow(1 + std::pow(input, 5.32), -1 / 5.32);
            const exact expected = std::polar(gain, 11.6 * FC_PI / 180 * std::pow(gain * input, 2));
            const exact found = fc_term_gain(model.terms, input / model.max_input);
            CHECK_BETWEEN(0, std::abs(found - expected), tolerance);
        }
    }

    fc_estimator* d_estimator = nullptr;
};

CPPUNIT_TEST_FIXTURE(learning, a_mode_that_fails_at_first_gets_started)
{
    for (const char* name : { "bnc-ofdm", "bnc-smt" }) {
        in_case(name);
        start();
        const mode dense = make_mode(name, "256qam", 4.5, 3);
        CPPUNIT_ASSERT(!exchange(dense));
        for (int frame = 1; frame < 16; frame++)
            CPPUNIT_ASSERT(exchange(dense) || frame < 10);
        check_curve(0.02);
    }
}

CPPUNIT_TEST_FIXTURE(learning, a_mode_at_another_drive_and_a_wrong_gain_teaches_the_others)
{
    for (const char* name : { "bnc-ofdm", "bnc-smt" }) {
        in_case(name);
        start();
        const mode sturdy = make_mode(name, "qpsk", 3, 1), dense = make_mode(name, "1024qam", 6, 4);
        for (int frame = 0; frame < 6; frame++)
            CPPUNIT_ASSERT(exchange(sturdy, std::polar(frame % 2 ? 1.2F : 1.1F, 0.1F)));
        check_curve(0.02);
        const uint32_t revision = fc_estimate_of(d_estimator)->revision;
        for (int frame = 0; frame < 16; frame++)
            CPPUNIT_ASSERT(exchange(frame % 2 ? sturdy : dense));
        CHECK_BETWEEN(0, fc_estimate_of(d_estimator)->revision - revision, 3);
    }
}

CPPUNIT_TEST_FIXTURE(learning, the_cut_of_a_stream_does_not_change_what_is_learned)
{
    const fc_complex echoes[] = { 0.2F, 0, 1 };
    for (const char* name : { "bnc-ofdm", "bnc-smt" }) {
        in_case(name);
        fbmcclip_link_config settings = small_preset(name);
        settings.amplifier = { "saleh" };
        const fbmcclip_link* link = make_link(settings);
        fbmcclip_channel_config channel = fbmcclip_channel_defaults();
        channel.noise_power = NOISE_POWER;
        channel.channel_taps = { echoes, FC_COUNT(echoes) };
        fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
        config.channel_taps = channel.channel_taps;
        config.learn_amplifier = { true, 1 };
        const bit_vector sent = random_bits(40 * link->code.info_bits);
        const complex_vector heard =
            loopback::over_the_air(link, channel, loopback::transmit(link, sent), nullptr);

        const loopback::reception whole = loopback::receive(link, config, heard, nullptr);
        CPPUNIT_ASSERT(
            std::equal(sent.rbegin(), sent.rbegin() + sent.size() / 2, whole.bits.rbegin()));
        for (const uint64_t seed : { 1, 2, 3 }) {
            dice cuts(seed);
            CHECK_ALL_EQUAL(whole.points, loopback::receive(link, config, heard, &cuts).points);
        }
    }
}

} // namespace
