// SPDX-License-Identifier: GPL-3.0-or-later
// Constellations and the demapper, against IT++ and against sums over all labels.
#include "support.h"

#include <itpp/comm/modulator.h>

#include <algorithm>
#include <bitset>
#include <numeric>

extern "C" {
#include "dsp/planes.h"
#include "mapping/gray_16qam.h"
#include "mapping/stream_demapper.h"
}

namespace
{

/// Odd, and more than two of the widest vectors.
constexpr size_t COUNT = 37;

/// Metrics reach some hundreds, where the last bit of a float is worth 3e-5.
constexpr double LLR_TOLERANCE = 2e-4;
constexpr double POINT_TOLERANCE = 2e-5;

struct named_constellation : fc_constellation {
    std::string name;

    explicit named_constellation(const char* shape, const char* labeling = "gray")
        : name(std::string(shape) + " " + labeling)
    {
        fc_constellation_init(this, { shape }, labeling);
    }

    explicit named_constellation(const complex_vector& own)
        : name(std::to_string(own.size()) + " points of the user's")
    {
        fc_constellation_init(this, { nullptr, own.data(), own.size() }, "gray");
    }

    size_t size() const { return size_t{ 1 } << bits; }
    bool bit_of(size_t label, size_t bit) const { return (label >> (bits - 1 - bit) & 1) != 0; }
};

/// Noisy points, and priors in the order of their bits.
struct scene {
    named_constellation constellation;
    complex_vector points;
    float_vector precisions;
    float_vector priors; ///< May be empty.

    /// The probability of each label, up to a factor.
    std::vector<long double> weights(size_t point) const
    {
        std::vector<long double> result;
        for (size_t label = 0; label < constellation.size(); label++) {
            const exact error = exact(points[point]) - exact(constellation.points[label]);
            long double metric = -precisions[point] * std::norm(error);
            for (size_t bit = 0; !priors.empty() && bit < constellation.bits; bit++)
                if (constellation.bit_of(label, bit))
                    metric += priors[point * constellation.bits + bit];
            result.push_back(std::exp(metric));
        }
        return result;
    }

    std::vector<double> extrinsics(fc_demapping demapping) const
    {
        std::vector<double> llrs;
        for (size_t point = 0; point < COUNT; point++) {
            const auto weight = weights(point);
            for (size_t bit = 0; bit < constellation.bits; bit++) {
                long double sums[2] = {};
                for (size_t label = 0; label < weight.size(); label++) {
                    long double& sum = sums[constellation.bit_of(label, bit)];
                    sum =
                        demapping == FC_EXACT ? sum + weight[label] : std::max(sum, weight[label]);
                }
                const double prior = priors.empty() ? 0 : priors[llrs.size()];
                llrs.push_back(saturated(std::log(sums[1] / sums[0]) - prior));
            }
        }
        return llrs;
    }

    /// The mean over the labels of a function of the point.
    exact expectation(size_t point, const std::function<exact(exact)>& function) const
    {
        const auto weight = weights(point);
        const long double total = std::accumulate(weight.begin(), weight.end(), 0.0L);
        exact sum = 0;
        for (size_t label = 0; label < weight.size(); label++)
            sum +=
                static_cast<double>(weight[label] / total) * function(constellation.points[label]);
        return sum;
    }

    exact_vector means() const
    {
        exact_vector result;
        for (size_t point = 0; point < COUNT; point++)
            result.push_back(expectation(point, [](exact x) { return x; }));
        return result;
    }

    exact_vector variances() const
    {
        exact_vector result = means();
        for (size_t point = 0; point < COUNT; point++)
            result[point] =
                expectation(point, [&](exact x) { return std::norm(x - result[point]); });
        return result;
    }

    static double saturated(double llr) { return std::clamp<double>(llr, -FC_MAX_LLR, FC_MAX_LLR); }
};

/// The kernels, with the scene's LLRs moved into and out of their planes.
struct demapper : fc_demapper {
    const scene& given;
    float_vector prior_llrs, priors;

    size_t place_of(size_t bit) const
    {
        const size_t bits = given.constellation.bits;
        return bit % bits * fc_plane_stride(COUNT) + bit / bits;
    }

    explicit demapper(const scene& scene) : given(scene)
    {
        fc_demapper_init(this, &given.constellation, COUNT);
        prior_llrs.resize(llr_count);
        for (size_t bit = 0; bit < given.priors.size(); bit++)
            prior_llrs[place_of(bit)] = given.priors[bit];
        priors = prior_llrs;
        fc_priors_from_llrs(this, priors.data());
    }

    fc_observation seen() const
    {
        const float* planes = given.priors.empty() ? nullptr : priors.data();
        return { given.points.data(), given.precisions.data(), planes, COUNT };
    }

    float_vector extrinsics(fc_demapping demapping) const
    {
        float_vector planes(llr_count), llrs(COUNT * given.constellation.bits);
        fc_simd(fc_demap)(this, demapping, seen(), planes.data());
        fc_simd(fc_llrs_from_odds)(planes.data(), planes.data(), llr_count);
        for (size_t bit = 0; bit < llrs.size(); bit++)
            llrs[bit] = planes[place_of(bit)];
        return llrs;
    }
};

struct mapping : kernel_test {
    /// Calls `check` with a scene for each constellation and labeling, and for random points.
    void
    for_all(double noise_power, double prior_deviation, const std::function<void(scene)>& check)
    {
        std::vector<named_constellation> all;
        for (size_t i = 0; fc_constellation_name(i); i++)
            all.emplace_back(fc_constellation_name(i));
        for (size_t i = 1; fc_labeling_name(i); i++)
            all.emplace_back("16qam", fc_labeling_name(i));
        for (size_t size = 2; size <= FC_MAX_POINTS; size *= 2)
            all.emplace_back(random_noise(size));

        for (const named_constellation& constellation : all) {
            in_case(constellation.name + ", noise power", noise_power);
            scene made{ constellation, random_points(constellation, COUNT), {}, {} };
            for (fc_complex& point : made.points) {
                const double power =
                    noise_power * static_cast<double>(1 + made.precisions.size() % 3);
                point += random_noise(1, power)[0];
                made.precisions.push_back(static_cast<float>(1 / power));
            }
            if (prior_deviation > 0)
                made.priors = random_reals(COUNT * constellation.bits, prior_deviation);
            check(made);
        }
    }
};

CPPUNIT_TEST_FIXTURE(mapping, constellations_have_unit_power)
{
    for_all(1, 0, [](const scene& given) {
        double energy = 0;
        for (size_t label = 0; label < given.constellation.size(); label++)
            energy += std::norm(given.constellation.points[label]);
        CHECK_NEAR(1, energy / given.constellation.size(), 1e-6);
    });
}

CPPUNIT_TEST_FIXTURE(mapping, gray_neighbors_differ_in_one_bit)
{
    for (size_t i = 0; fc_constellation_name(i); i++) {
        const named_constellation gray(fc_constellation_name(i));
        in_case(gray.name);
        const float nearest = std::abs(gray.points[0] - gray.points[1]);
        for (size_t a = 0; a < gray.size(); a++)
            for (size_t b = 0; b < a; b++)
                if (std::abs(gray.points[a] - gray.points[b]) < 1.01 * nearest)
                    CHECK_NEAR(1, std::bitset<FC_MAX_LABEL_BITS>(a ^ b).count(), 0);
    }
}

CPPUNIT_TEST_FIXTURE(mapping, labelings_have_their_published_distances_with_ideal_feedback)
{
    for (const auto& [labeling, harmonic_mean] :
         { std::pair{ "gray", 0.514 }, { "mix", 0.993 }, { "msp", 2.278 } }) {
        const named_constellation qam("16qam", labeling);
        in_case(qam.name);
        double sum = 0;
        for (size_t label = 0; label < 16; label++)
            for (const size_t bit : { 1, 2, 4, 8 })
                sum += 1 / std::norm(qam.points[label] - qam.points[label ^ bit]);
        CHECK_NEAR(harmonic_mean, 64 / sum, 1e-3);
    }
}

CPPUNIT_TEST_FIXTURE(mapping, llrs_equal_itpp)
{
    for_all(0.1, 0, [](scene given) {
        const int size = static_cast<int>(given.constellation.size());
        itpp::cvec points(size), received(COUNT);
        itpp::ivec labels(size);
        std::copy_n(given.constellation.points, size, points._data());
        std::copy_n(given.points.begin(), COUNT, received._data());
        std::iota(labels._data(), labels._data() + size, 0);
        const itpp::Modulator_2D reference(points, labels);
        given.precisions.assign(COUNT, 10);

        for (const auto& [ours, theirs] :
             { std::pair{ FC_EXACT, itpp::LOGMAP }, { FC_MAX_LOG, itpp::APPROX } }) {
            const itpp::vec zero_over_one = reference.demodulate_soft_bits(received, 0.1, theirs);
            std::vector<double> expected(zero_over_one.size());
            for (int i = 0; i < zero_over_one.size(); i++)
                expected[i] = scene::saturated(-zero_over_one[i]);
            CHECK_ALL_NEAR(expected, demapper(given).extrinsics(ours), LLR_TOLERANCE);
        }
    });
}

CPPUNIT_TEST_FIXTURE(mapping, llrs_equal_the_sum_over_all_labels)
{
    for (const fc_demapping demapping : { FC_EXACT, FC_MAX_LOG })
        for (const double noise_power : { 0.01, 0.1, 3.0 })
            for (const double prior_deviation : { 0, 4 })
                for_all(noise_power, prior_deviation, [&](const scene& given) {
                    CHECK_ALL_NEAR(given.extrinsics(demapping),
                                   demapper(given).extrinsics(demapping),
                                   LLR_TOLERANCE);
                });
}

CPPUNIT_TEST_FIXTURE(mapping, the_direct_llrs_of_gray_16qam_equal_the_sum_over_all_labels)
{
    const named_constellation qam("16qam");
    for (const double noise_power : { 0.003, 0.03, 0.3, 3.0 })
        for (int trial = 0; trial < 20; trial++) {
            in_case("noise power", noise_power);
            scene given{ qam, random_noise(COUNT), float_vector(COUNT, 1 / noise_power), {} };
            given.precisions[3] = given.precisions[20] = 0;
            const std::vector<double> expected = given.extrinsics(FC_EXACT);
            given.points[3] = { NAN, -INFINITY };
            given.precisions[3] = 1;

            const demapper kernel(given);
            float_vector llrs(expected.size());
            fc_simd(fc_gray_llrs)(&kernel, kernel.seen(), llrs.data());
            CHECK_ALL_NEAR(expected, llrs, LLR_TOLERANCE);
        }
}

CPPUNIT_TEST_FIXTURE(mapping, the_stream_demapper_equals_the_sum_over_all_labels)
{
    for (const fc_demapping demapping : { FC_EXACT, FC_MAX_LOG })
        for (const double prior_deviation : { 0, 4 })
            for_all(0.03, prior_deviation, [&](const scene& given) {
                fc_stream_demapper_config config{};
                config.constellation = &given.constellation;
                config.demapping = demapping;
                config.carriers = COUNT;
                config.symbols = 1;
                fc_stream_demapper* stream = fc_stream_demapper_create(pool, config);
                std::vector<double> powers;
                for (const float precision : given.precisions)
                    powers.push_back(1.0 / precision);
                fc_stream_demapper_set_noise(stream, powers.data(), COUNT);
                float_vector llrs(COUNT * given.constellation.bits);
                const float* priors = given.priors.empty() ? nullptr : given.priors.data();
                fc_stream_demapper_execute(
                    stream, 0, given.points.data(), priors, llrs.data(), COUNT);
                CHECK_ALL_NEAR(given.extrinsics(demapping), llrs, LLR_TOLERANCE);
            });
}

CPPUNIT_TEST_FIXTURE(mapping, gray_qam_is_exact_where_it_is_used_and_under_sure_priors)
{
    for (const char* name : { "qpsk", "64qam", "256qam", "1024qam" })
        for (const double noise_power : { 0.1, 1.0, 6.0 }) { // Times the power of half a spacing.
            in_case(name, noise_power);
            const named_constellation qam(name);
            const double power = noise_power * 1.5 / static_cast<double>(qam.size() - 1);
            const bit_vector bits = random_bits(COUNT * qam.bits);
            scene given{ qam, complex_vector(COUNT), float_vector(COUNT, 1 / power), {} };
            fc_map(&qam, bits.data(), given.points.data(), COUNT);
            for (fc_complex& point : given.points)
                point += random_noise(1, power)[0];
            given.points[5] = 1.1F * qam.points[0]; // Beyond a corner.
            for (const uint8_t bit : bits)
                given.priors.push_back(bit ? 15 : -15);

            const demapper kernel(given);
            CHECK_ALL_NEAR(given.extrinsics(FC_EXACT), kernel.extrinsics(FC_EXACT), LLR_TOLERANCE);
            complex_vector means(COUNT);
            float_vector variances(COUNT);
            fc_simd(fc_posterior)(&kernel, kernel.seen(), means.data(), variances.data());
            CHECK_ALL_NEAR(given.means(), means, POINT_TOLERANCE);
            const exact_vector expected = given.variances();
            for (size_t i = 0; i < COUNT; i++)
                CHECK_NEAR(expected[i].real(), variances[i], 1e-3 * expected[i].real() + 1e-12);
        }
}

CPPUNIT_TEST_FIXTURE(mapping, posteriors_equal_the_sum_over_all_labels)
{
    for (const double noise_power : { 0.01, 0.1, 3.0 })
        for (const double prior_deviation : { 0, 4 })
            for_all(noise_power, prior_deviation, [](const scene& given) {
                const demapper kernel(given);
                complex_vector means(COUNT);
                float_vector variances(COUNT);
                fc_simd(fc_posterior)(&kernel, kernel.seen(), means.data(), variances.data());
                CHECK_ALL_NEAR(given.means(), means, POINT_TOLERANCE);
                CHECK_ALL_NEAR(given.variances(), variances, POINT_TOLERANCE);
            });
}

CPPUNIT_TEST_FIXTURE(mapping, soft_points_are_the_means_under_the_priors_alone)
{
    for (const double prior_deviation : { 1, 40 })
        for_all(1, prior_deviation, [](scene given) {
            given.precisions.assign(COUNT, 0);
            const demapper kernel(given);
            complex_vector means(COUNT);
            float_vector odds(kernel.llr_count);
            fc_simd(fc_odds_from_llrs)(kernel.prior_llrs.data(), odds.data(), odds.size());
            fc_simd(fc_soft_map)(&kernel, odds.data(), means.data(), COUNT);
            CHECK_ALL_NEAR(given.means(), means, POINT_TOLERANCE);
        });
}

CPPUNIT_TEST_FIXTURE(mapping, a_point_that_is_not_finite_is_erased_and_a_nan_prior_is_none)
{
    for_all(0.1, 4, [](scene spoiled) {
        scene erased = spoiled;
        spoiled.points[3] = { NAN, 1 };
        spoiled.points[20] = { 1, -INFINITY };
        spoiled.priors[7] = NAN;
        erased.precisions[3] = erased.precisions[20] = erased.priors[7] = 0;
        CHECK_ALL_NEAR(
            erased.extrinsics(FC_EXACT), demapper(spoiled).extrinsics(FC_EXACT), LLR_TOLERANCE);
    });
}

CPPUNIT_TEST_FIXTURE(mapping, mapped_bits_come_back_saturated_without_noise)
{
    for_all(1, 0, [&](scene given) {
        const bit_vector bits = random_bits(COUNT * given.constellation.bits);
        fc_map(&given.constellation, bits.data(), given.points.data(), COUNT);
        given.precisions.assign(COUNT, fc_precision(0));
        float_vector expected;
        for (const uint8_t bit : bits)
            expected.push_back(bit ? FC_MAX_LLR : -FC_MAX_LLR);
        CHECK_ALL_EQUAL(expected, demapper(given).extrinsics(FC_EXACT));
    });
}

} // namespace
