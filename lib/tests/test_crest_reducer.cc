// SPDX-License-Identifier: GPL-3.0-or-later
// The crest reducer's loops against plain code, and the rules of its C API.
#include "support.h"

#include <algorithm>
#include <memory>

extern "C" {
#include "dsp/upsampler.h"
#include "reduction/crest/peaks.h"
}
#include <gnuradio/fbmcclip/kernel/crest_reducer.h>

namespace
{

struct crest : kernel_test {
};

CPPUNIT_TEST_FIXTURE(crest, peaks_are_the_highest_within_their_spacing)
{
    for (const size_t spacing : { 1, 4, 19 })
        for (const size_t count : { 64, 192 }) {
            const fc_peak_search search = fc_peak_search_create(pool, count, spacing);
            const size_t margin = search.margin;
            const complex_vector samples = random_noise(count + 2 * margin);
            std::vector<uint32_t> expected;
            float_vector tops;
            const auto weaker = [](fc_complex a, fc_complex b) {
                return std::norm(a) < std::norm(b);
            };
            for (uint32_t i = 0; i < count; i++) {
                const fc_complex* middle = &samples[i + margin];
                const float power = std::norm(*middle);
                const fc_peak_top top =
                    fc_peak_top_of(std::norm(middle[-1]), power, std::norm(middle[1]));
                if (top.power > 0.7F &&
                    std::max_element(middle - spacing, middle + spacing + 1, weaker) == middle) {
                    expected.push_back(i);
                    tops.push_back(top.power);
                }
            }
            fc_peak_list peaks{};
            fc_simd(fc_find_peaks)(&search, &samples[margin], 0.7F, &peaks);
            CPPUNIT_ASSERT(expected ==
                           std::vector<uint32_t>(peaks.places, peaks.places + peaks.count));
            CHECK_ALL_NEAR(tops, float_vector(peaks.tops, peaks.tops + peaks.count), 1e-5);
            const auto above =
                std::count_if(search.powers, search.powers + count, [](float p) { return p > 1; });
            CHECK_NEAR(above, fc_simd(fc_count_above)(search.powers, count, 1), 0);
        }
}

CPPUNIT_TEST_FIXTURE(crest, of_equal_peaks_the_first_counts)
{
    for (const size_t spacing : { 3, 19 }) {
        const fc_peak_search search = fc_peak_search_create(pool, 64, spacing);
        complex_vector samples(search.count + 2 * search.margin);
        for (const size_t place : { 15, 16, 18, 50 })
            samples[search.margin + place] = 2;
        fc_peak_list peaks{};
        fc_simd(fc_find_peaks)(&search, &samples[search.margin], 1, &peaks);
        const std::vector<uint32_t> expected{ 15, 50 };
        CPPUNIT_ASSERT(expected == std::vector<uint32_t>(peaks.places, peaks.places + peaks.count));
    }
}

CPPUNIT_TEST_FIXTURE(crest, a_pulse_is_the_same_at_any_alignment)
{
    fc_crest_plan plan{};
    plan.bands[plan.band_count++] = { 0.1, 0.3 };
    plan.skirt = 0.1;
    const fc_crest_pulse* pulse = fc_crest_pulse_create(pool, &plan);
    const size_t count = 128, reach = pulse->reach;
    for (uint32_t place = 48; place < 64; place++) {
        auto* samples = FC_NEW(pool, fc_complex, count);
        samples[place] = { 0, 4 };
        complex_vector expected(samples, samples + count);
        for (size_t k = 0; k <= 2 * reach; k++)
            expected[place - reach + k] += fc_complex(0, -3) * fc_crest_pulse_at(pulse, 0)[k];
        const fc_peak_list peaks{ 2, 0, { 30, place }, { 0.9F, 16 } };
        const fc_span changed = fc_simd(fc_cancel_peaks)(pulse, &peaks, 1, samples);
        CHECK_ALL_NEAR(expected, complex_vector(samples, samples + count), 1e-5);
        CPPUNIT_ASSERT_EQUAL(place - reach, static_cast<size_t>(changed.start));
        CPPUNIT_ASSERT_EQUAL(place + reach + 1, static_cast<size_t>(changed.end));
    }
}

CPPUNIT_TEST_FIXTURE(crest, limits_and_sums_equal_plain_code)
{
    complex_vector given = random_noise(128), before(given.size()), expected;
    given[3] = NAN;
    given[76] = 1e16F;
    fc_simd(fc_copy_bounded)(given.data(), before.data(), given.size());
    given[3] = given[76] = 0;
    CHECK_ALL_EQUAL(given, before);

    complex_vector after = before;
    fc_simd(fc_limit_magnitudes)(after.data(), after.size(), 1.1F);
    fc_removal sums{};
    for (const fc_complex x : before) {
        expected.push_back(std::abs(x) > 1.1F ? std::polar(1.1F, std::arg(x)) : x);
        sums.signal += std::norm(x);
        sums.removed += std::norm(x - expected.back());
        sums.cross += std::real(x * std::conj(x - expected.back()));
    }
    CHECK_ALL_NEAR(expected, after, 1e-5);
    const fc_loudness loudness = fc_simd(fc_loudness_of)(before.data(), before.size());
    CHECK_NEAR(sums.signal, loudness.energy, 1e-3);
    CHECK_NEAR(1.21, fc_simd(fc_loudness_of)(after.data(), after.size()).peak_power, 1e-5);
    const fc_removal found = fc_simd(fc_removal_of)(before.data(), after.data(), after.size());
    CHECK_NEAR(sums.signal, found.signal, 1e-3);
    CHECK_NEAR(sums.removed, found.removed, 1e-3);
    CHECK_NEAR(sums.cross, found.cross, 1e-3);
}

CPPUNIT_TEST_FIXTURE(crest, the_upsampler_keeps_a_tone_at_the_edge)
{
    for (const size_t factor : { 2, 3, 4, 5, 6, 7, 16 }) {
        const size_t count = 50, reach = fc_upsampler_reach(factor, 0.45);
        const auto tone = [](double time) {
            return fc_complex(std::polar(1.0, 0.9 * FC_PI * time));
        };
        complex_vector in, expected, out(factor * count);
        for (size_t i = 0; i < count + 2 * reach; i++)
            in.push_back(tone(static_cast<double>(i) - static_cast<double>(reach)));
        for (size_t i = 0; i < out.size(); i++)
            expected.push_back(tone(static_cast<double>(i) / static_cast<double>(factor)));
        fc_simd(fc_upsample)(
            fc_upsampler_create(pool, factor, reach, count), &in[reach], out.data());
        CHECK_ALL_NEAR(expected, out, 1e-3);
    }
}

CPPUNIT_TEST_FIXTURE(crest, the_latency_is_fixed_and_the_cut_does_not_matter)
{
    const fbmcclip_band band{ -0.48, 0.49 };
    for (const bool is_told : { false, true }) {
        fbmcclip_crest_reducer_config config = fbmcclip_crest_reducer_defaults();
        config.bands = { &band, 1 };
        config.papr_db = { true, 6 };
        config.interpolation = 2;
        config.reference_power = { is_told, 1 };
        fbmcclip_crest_reducer* reducer = nullptr;
        CHECK_OK(fbmcclip_crest_reducer_create(&config, &reducer));
        const std::shared_ptr<void> owner(reducer, fbmcclip_crest_reducer_destroy);
        const size_t latency = fbmcclip_crest_reducer_latency(reducer);
        const complex_vector in = random_noise(latency + 3001);

        const auto run = [&](size_t piece) {
            fbmcclip_crest_reducer_reset(reducer);
            complex_vector out(2 * in.size());
            size_t given = 0;
            for (size_t taken = 0; taken < in.size();) {
                const size_t count = std::min(piece, in.size() - taken);
                given += fbmcclip_crest_reducer_execute(reducer, &in[taken], count, &out[given]);
                taken += count;
                CPPUNIT_ASSERT_EQUAL(2 * (taken - std::min(taken, latency)), given);
            }
            while (const size_t count =
                       fbmcclip_crest_reducer_flush(reducer, out.data() + given, piece))
                given += count;
            CPPUNIT_ASSERT_EQUAL(out.size(), given);
            return out;
        };
        const complex_vector whole = run(in.size());
        CHECK_ALL_EQUAL(whole, run(1));
        CHECK_ALL_EQUAL(whole, run(333));
        for (const fc_complex sample : whole)
            CHECK_BETWEEN(0, std::norm(sample), std::pow(10, 0.65));
    }
}

} // namespace
