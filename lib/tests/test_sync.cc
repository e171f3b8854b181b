// SPDX-License-Identifier: GPL-3.0-or-later
// The synchronizer's parts, against plain sums and closed forms.
#include "support.h"

extern "C" {
#include "burst/format.h"
#include "dsp/filters.h"
#include "sync/acquisition.h"
#include "sync/detector.h"
#include "sync/frequency_search.h"
#include "sync/preamble.h"
}

namespace
{

exact turn(double cycles) { return std::polar(1.0, 2 * FC_PI * cycles); }

fc_excerpt whole(const complex_vector& samples)
{
    return { samples.data(), 0, static_cast<int64_t>(samples.size()) };
}

struct synchronizer : kernel_test {
    fc_burst_format format{};

    void setUp() override
    {
        kernel_test::setUp();
        format = fc_burst_format_of(make_link(preset("modem-smt")));
    }

    /// The preamble from `start` on, through these taps and shifted by so many carrier spacings.
    complex_vector
    preamble_at(size_t start, const complex_vector& taps, double spacings, double noise_power)
    {
        const fc_complex* preamble = fc_preamble_create(pool, &format.preamble, 0, false);
        const complex_vector echoed =
            convolve({ preamble, preamble + 2 * format.preamble.chirp }, taps);
        complex_vector stream = random_noise(start + 6 * format.preamble.chirp, noise_power);
        for (size_t i = 0; i < echoed.size(); i++)
            stream[start + i] += echoed[i] * fc_complex(turn(spacings * i / format.preamble.size));
        return stream;
    }

    std::vector<int64_t> peaks_in(const complex_vector& stream)
    {
        fc_detector* detector = fc_detector_create(pool, &format.preamble);
        fc_detector_restart(detector, 0);
        std::vector<int64_t> peaks;
        for (fc_peak peak{}; fc_detector_horizon(detector) <= whole(stream).end;)
            if (fc_detector_step(detector, whole(stream), &peak))
                peaks.push_back(peak.position);
        return peaks;
    }
};

CPPUNIT_TEST_FIXTURE(synchronizer, filters_and_correlations_are_the_plain_sums)
{
    for (const size_t count : { 1, 7, 33, 100 }) {
        in_case("count", count);
        const size_t reach = 11;
        const complex_vector a = random_noise(count + reach), b = random_noise(count + reach);
        const float_vector taps = random_reals(reach, 1);
        exact_vector products(reach), filtered(count), each(count);
        for (size_t i = 0; i < count; i++) {
            each[i] = a[i] * std::conj(b[i]);
            for (size_t k = 0; k < reach; k++) {
                products[k] += a[i] * std::conj(b[reach + i - k]);
                filtered[i] += taps[k] * a[i + k];
            }
        }
        complex_vector lags(reach), out(count);
        fc_simd(fc_lag_products)(a.data(), b.data() + reach, count, lags.data(), reach);
        CHECK_ALL_NEAR(products, lags, 1e-4);
        fc_simd(fc_real_filter)(a.data(), taps.data(), reach, out.data(), count);
        CHECK_ALL_NEAR(filtered, out, 1e-5);
        fc_simd(fc_times_conjugate)(a.data(), b.data(), out.data(), count);
        CHECK_ALL_NEAR(each, out, 1e-5);
    }
}

CPPUNIT_TEST_FIXTURE(synchronizer, a_long_rotation_keeps_its_phase)
{
    const complex_vector in = random_noise(100003);
    const fc_complex offset(0.3F, -0.1F), gain(0.6F, 0.8F);
    exact_vector expected(in.size());
    for (size_t i = 0; i < in.size(); i++)
        expected[i] = exact((in[i] - offset) * gain) * turn(0.0317 * i);
    complex_vector out(in.size());
    const fc_complex sum =
        fc_simd(fc_rotate)(in.data(), offset, { gain, 2 * FC_PI * 0.0317 }, out.data(), in.size());
    CHECK_ALL_NEAR(expected, out, 3e-5);
    CHECK_NEAR(
        0, std::abs(std::accumulate(expected.begin(), expected.end(), exact()) - exact(sum)), 0.01);
}

CPPUNIT_TEST_FIXTURE(synchronizer, a_trend_is_the_weighted_least_squares_line)
{
    const float_vector values = random_reals(20, 1);
    fc_trend trend = fc_trend_from(5, 100, 7, 1e9);
    double w = 0, wt = 0, wtt = 0, wv = 0, wtv = 0;
    for (size_t i = 0; i < values.size(); i++) {
        const double time = 1e6 + i, weight = 1 + i % 3,
                     kept = std::pow(0.9, values.size() - 1 - i) * weight;
        fc_trend_forget(&trend, 0.9);
        fc_trend_add(&trend, time, values[i], weight);
        w += kept, wt += kept * i, wtt += kept * i * i, wv += kept * values[i],
            wtv += kept * i * values[i];
    }
    const double slope = (w * wtv - wt * wv) / (w * wtt - wt * wt);
    CHECK_NEAR(slope, fc_trend_slope(&trend), 1e-9);
    CHECK_NEAR((wv - slope * wt) / w, fc_trend_at(&trend, 1e6), 1e-9);
}

// -45 dB: the window's -50 dB, and what the delay moves within a piece.
CPPUNIT_TEST_FIXTURE(synchronizer, aligning_restores_a_tone_up_to_the_band_edge)
{
    const double rate = 40e-6, delay = 3.37, offset = 0.03, phase = 0.2;
    const fc_complex dc(0.2F, 0.1F);
    for (const double frequency : { -0.45, -0.1, 0.0, 0.3, 0.45 }) {
        in_case("frequency", frequency);
        complex_vector stream(40000);
        for (size_t i = 0; i < stream.size(); i++) {
            const double time = (i - 100.0 - delay) / (1 + rate);
            stream[i] =
                fc_complex(5.0 * turn(frequency * time + offset * (i - 100.0) + phase)) + dc;
        }
        const fc_burst_alignment alignment{ 100,
                                            fc_trend_from(0, delay, rate, 1),
                                            fc_trend_from(
                                                0, 2 * FC_PI * phase, 2 * FC_PI * offset, 1),
                                            {},
                                            { dc },
                                            0.2F };
        complex_vector out(39000);
        fc_align(fc_aligner_create(pool), &alignment, whole(stream), -50, out.data(), out.size());
        double error = 0;
        for (size_t i = 0; i < out.size(); i++)
            error += std::norm(exact(out[i]) - turn(frequency * (i - 50.0))) / out.size();
        CHECK_BETWEEN(-200, to_db(error), -44);
    }
}

CPPUNIT_TEST_FIXTURE(synchronizer, the_taps_error_is_that_of_least_squares)
{
    const size_t length = 40, count = 2000, stretches = 4, trials = 25;
    const double noise_power = 0.01;
    fc_channel_fit* fit = fc_channel_fit_create(pool, length, count);
    double error = 0;
    for (size_t trial = 0; trial < trials; trial++) {
        const complex_vector taps = random_noise(length, 1.0 / length),
                             sent = random_noise(length + stretches * count);
        const complex_vector clean = convolve(sent, taps);
        fc_channel_fit_restart(fit, length);
        for (size_t pass = 0; pass < stretches + 2;
             pass++) { // Two to converge, which are forgotten.
            const size_t at = length + (pass < 2 ? 0 : pass - 2) * count;
            complex_vector predicted(count), residual = random_noise(count, noise_power);
            fc_channel_fit_predict(fit, &sent[at], predicted.data(), count);
            for (size_t i = 0; i < count; i++)
                residual[i] += clean[at + i] - predicted[i];
            fc_channel_fit_learn(fit, &sent[at], residual.data(), count, pass > 2);
        }
        for (size_t i = 0; i < length; i++)
            error += std::norm(fc_channel_fit_taps(fit).values[i] - taps[i]) / (length * trials);
    }
    CHECK_NEAR(1, error / (noise_power / (stretches * count)), 4 / std::sqrt(length * trials));
}

CPPUNIT_TEST_FIXTURE(synchronizer, the_frequency_is_found_through_echoes_at_0_db)
{
    fc_frequency_search* search = fc_frequency_search_create(pool, &format.preamble);
    for (int step = -30; step <= 30; step++) {
        const double spacings = 0.37 * step;
        in_case("spacings", spacings);
        complex_vector taps = random_noise(26, 1.0 / 26);
        const complex_vector stream = preamble_at(1000, taps, spacings, 1);
        const double early = spacings / format.preamble.size / fc_chirp_rate(&format.preamble);
        const double found =
            fc_frequency_search_execute(search, &stream[1000 - std::lround(early)], 0);
        CHECK_NEAR(spacings, found * format.preamble.size, 0.05); // A tenth of the ambiguity.
    }
}

CPPUNIT_TEST_FIXTURE(synchronizer, the_detector_finds_a_chirp_wherever_it_starts)
{
    for (size_t start = 0; start < 2 * format.preamble.chirp; start += 31) {
        in_case("start", start);
        const std::vector<int64_t> peaks = peaks_in(preamble_at(start, { 1 }, 0, 2));
        CPPUNIT_ASSERT_EQUAL(1L, std::count(peaks.begin(), peaks.end(), start));
    }
}

// Against its own surroundings, which hold the peak too, noise passes a little less often than
// e^-12.
CPPUNIT_TEST_FIXTURE(synchronizer, noise_rarely_stops_the_detector)
{
    const size_t count = 2000000;
    const double most = count * std::exp(-12);
    CHECK_BETWEEN(1, peaks_in(random_noise(count)).size(), most + 4 * std::sqrt(most));
}

CPPUNIT_TEST_FIXTURE(synchronizer, acquisition_measures_noise_gain_and_position)
{
    fc_acquisition* acquisition = fc_acquisition_create(pool, &format.preamble);
    fc_tracker* tracker = fc_tracker_create(
        pool, &format.preamble, fc_estimated_taps(&format.preamble), 2 * format.preamble.chirp);
    complex_vector taps(26);
    taps[0] = 0.48F, taps[20] = { 0, 0.8F }, taps[25] = -0.36F;
    const double trials = 20, noise_power = 0.1;
    double snr = 0;
    for (int trial = 0; trial < trials; trial++) {
        const complex_vector stream = preamble_at(700, taps, 0.41 * (trial - 10), noise_power);
        fc_acquired found{};
        CPPUNIT_ASSERT(fc_acquire(acquisition, tracker, whole(stream), { 720 - trial }, &found));
        CPPUNIT_ASSERT_EQUAL(int64_t{ 720 }, found.position);
        snr += found.power_gain / found.noise_power / trials;
    }
    // The noise is judged by 768 bins each time, and the echoes' ripple leaves up to 2% in the
    // gain.
    CHECK_NEAR(1, snr * noise_power, 0.02 + 4 / std::sqrt(768 * trials));
}

} // namespace
