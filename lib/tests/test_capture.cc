// SPDX-License-Identifier: GPL-3.0-or-later
// Lining up a capture, on sums of tones, whose value is known at any time.
#include "support.h"

extern "C" {
#include "sync/capture.h"
}

namespace
{

constexpr size_t COUNT = 8192, TONES = 100;
constexpr exact GAIN{ 3e-3, -4e-3 }, DC{ 1e-3, 2e-3 };

exact turn(double cycles) { return std::polar(1.0, 2 * FC_PI * cycles); }
fc_samples all_of(const complex_vector& samples) { return { samples.data(), samples.size() }; }

struct path {
    double delay, nominal_step, clock_offset, frequency;

    double step() const { return nominal_step * (1 + clock_offset); }
};

struct capture : kernel_test {
    complex_vector amplitudes, sent;
    std::vector<double> frequencies;

    void draw(double bandwidth)
    {
        amplitudes = random_noise(TONES, 1.0 / TONES);
        frequencies.clear();
        for (const float any : random_reals(TONES, 10))
            frequencies.push_back(std::remainder(any, bandwidth));
        sent.clear();
        for (size_t i = 0; i < COUNT; i++)
            sent.emplace_back(amplified(static_cast<double>(i), 0));
    }

    exact amplified(double time, double compression) const
    {
        exact sum = 0;
        for (size_t k = 0; k < TONES; k++)
            sum += exact(amplitudes[k]) * turn(frequencies[k] * time);
        return sum * (1.0 - exact(1, 0.5) * compression * std::norm(sum));
    }

    complex_vector captured(path way, double compression) const
    {
        complex_vector out(static_cast<size_t>(COUNT * way.nominal_step));
        for (size_t k = 0; k < out.size(); k++) {
            const exact value = amplified((k - way.delay) / way.step(), compression);
            out[k] = fc_complex(GAIN * value * turn(way.frequency * k) + DC);
        }
        return out;
    }

    /// Against the amplifier's true output, after the best gain.
    double error_db(const complex_vector& samples, const fc_alignment& found, double compression)
    {
        complex_vector out(found.count);
        CHECK_OK(fc_capture_resample(all_of(samples), &found, out.data()));
        exact cross = 0;
        double energy = 0, true_energy = 0;
        for (size_t i = 0; i < out.size(); i++) {
            const exact truth = amplified(static_cast<double>(found.first + i), compression);
            cross += exact(out[i]) * std::conj(truth);
            energy += std::norm(exact(out[i]));
            true_energy += std::norm(truth);
        }
        return to_db(std::abs(1 - std::norm(cross) / energy / true_energy) + 1e-20);
    }
};

CPPUNIT_TEST_FIXTURE(capture, every_offset_is_found_over_most_of_the_band)
{
    for (const path way : { path{ 1000.37, 1, 1e-4, 0.02 },
                            path{ -3000.5, 2.5, -2e-4, -0.3 },
                            path{ 12.8, 0.6, 0, 0.001 } }) {
        in_case("step", way.nominal_step);
        draw(FC_RESAMPLED_BAND * std::min(way.nominal_step, 1.0));
        const complex_vector samples = captured(way, 0);
        fc_alignment found{};
        CHECK_OK(
            fc_capture_align(all_of(sent), all_of(samples), way.nominal_step, nullptr, &found));
        CHECK_NEAR(way.delay, found.delay, 1e-3);
        CHECK_NEAR(way.step(), found.step, 1e-7);
        CHECK_NEAR(way.frequency, found.frequency, 1e-8);
        CHECK_NEAR(0, std::abs(exact(found.gain) / GAIN - 1.0), 1e-3);
        CHECK_NEAR(0, std::abs(exact(found.dc) / DC - 1.0), 1e-3);
        CHECK_BETWEEN(-300, error_db(samples, found, 0), -70);
    }
}

CPPUNIT_TEST_FIXTURE(capture, distortion_does_not_disturb_the_offsets)
{
    draw(0.25);
    const complex_vector samples = captured({ 77.3, 1, 5e-5, 0.01 }, 0.06);
    fc_alignment found{};
    CHECK_OK(fc_capture_align(all_of(sent), all_of(samples), 1, nullptr, &found));
    CHECK_BETWEEN(-25, to_db(1 - found.coherence), -15);
    CHECK_BETWEEN(-300, error_db(samples, found, 0.06), -55);
}

CPPUNIT_TEST_FIXTURE(capture, a_pair_without_offsets_is_only_copied)
{
    draw(0.25);
    const complex_vector samples = captured({ 5.05, 1, 0, 0 }, 0.06);
    fc_alignment found{};
    CHECK_OK(fc_capture_align(all_of(sent), all_of(samples), 1, nullptr, &found));
    CPPUNIT_ASSERT(found.delay == 5 && found.step == 1 && found.frequency == 0);
    CPPUNIT_ASSERT(found.first == 0 && found.count == COUNT - 5);
    CHECK_NEAR(5.05, found.exact_delay, 0.01);

    complex_vector out(found.count), expected;
    for (size_t i = 5; i < COUNT; i++)
        expected.push_back((samples[i] - found.dc) / found.gain);
    CHECK_OK(fc_capture_resample(all_of(samples), &found, out.data()));
    CHECK_ALL_NEAR(expected, out, 1e-5);
}

CPPUNIT_TEST_FIXTURE(capture, what_lies_beyond_the_senders_band_does_not_alias)
{
    draw(0.8);
    complex_vector samples = captured({ 3.3, 2, 0, 0 }, 0);
    for (size_t k = 0; k < samples.size(); k++)
        samples[k] += fc_complex(GAIN * turn(0.252 * k));
    fc_alignment found{};
    CHECK_OK(fc_capture_align(all_of(sent), all_of(samples), 2, nullptr, &found));
    CHECK_BETWEEN(-300, error_db(samples, found, 0), -70);
}

CPPUNIT_TEST_FIXTURE(capture, what_cannot_be_lined_up_is_refused)
{
    draw(0.25);
    const auto refuses = [&](const char* cause, const complex_vector& samples, double step) {
        fc_alignment found{};
        const fbmcclip_status status =
            fc_capture_align(all_of(sent), all_of(samples), step, nullptr, &found);
        return status.code == FBMCCLIP_INVALID && std::string(status.message).find(cause) == 0;
    };
    CPPUNIT_ASSERT(refuses("the capture does not match", random_noise(COUNT), 1));
    CPPUNIT_ASSERT(refuses("the capture is silent", complex_vector(COUNT, 1), 1));
    CPPUNIT_ASSERT(refuses("the capture is silent", complex_vector(COUNT, NAN), 1));
    CPPUNIT_ASSERT(refuses("the capture is too short", random_noise(100), 1));
    CPPUNIT_ASSERT(refuses("the two sample rates", sent, NAN));
}

} // namespace
