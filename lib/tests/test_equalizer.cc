// SPDX-License-Identifier: GPL-3.0-or-later
// What each equalizer promises of its output, against what is measured there.
#include "support.h"

extern "C" {
#include "equalizer/equalizer.h"
}

namespace
{

constexpr size_t SYMBOLS = 2000;

const std::pair<const char*, const char*> EQUALIZERS[] = { { "bnc-ofdm", "one-tap" },
                                                           { "bnc-smt", "one-tap" },
                                                           { "bnc-smt", "spreading-phase" },
                                                           { "bnc-smt", "spreading-mmse" } };

const complex_vector LATE_AND_FLAT = { 0, 0, 0, { 0.3F, -0.4F } };

/// The strongest path is not the first, and all lie within OFDM's prefix of 8.
const complex_vector ECHOES = { { 0, 0.3F }, 0, { 0.8F, 0.3F }, 0, 0, -0.25F, 0, { 0.1F, 0.1F } };

struct equalizer : kernel_test {
    const fbmcclip_link* link = nullptr;
    fc_equalizer* kernel = nullptr;
    size_t timing = 0;
    int64_t carriers = 48;

    void design(const std::pair<const char*, const char*>& names,
                const complex_vector& taps,
                float noise_power,
                int64_t oversampling = 1)
    {
        in_case(std::string(names.first) + " " + names.second + ", oversampling", oversampling);
        fbmcclip_link_config config = small_preset(names.first);
        config.oversampling = oversampling;
        config.carriers.count = carriers;
        link = make_link(config);
        kernel = fc_equalizer_create(pool, link, names.second);
        kernel->design(kernel, { taps.data(), taps.size() }, noise_power);
        timing = kernel->timing({ taps.data(), taps.size() });
    }

    complex_vector equalize(const complex_vector& samples) const
    {
        complex_vector points(SYMBOLS * link->carriers);
        for (size_t symbol = 0; symbol < SYMBOLS; symbol++)
            kernel->execute(kernel,
                            &samples[symbol * link->symbol_samples + timing],
                            symbol,
                            &points[symbol * link->carriers]);
        return points;
    }

    /// For each carrier, the mean of a times the conjugate of b.
    exact_vector correlate(const complex_vector& a, const complex_vector& b) const
    {
        exact_vector means(link->carriers);
        for (size_t i = 0; i < a.size(); i++)
            means[i % link->carriers] += exact(a[i] * std::conj(b[i])) / double{ SYMBOLS };
        return means;
    }

    /// Points, and the error that they come back with from a channel without noise.
    std::pair<complex_vector, complex_vector> send_through(const complex_vector& taps)
    {
        const complex_vector sent = random_points(link->constellation, SYMBOLS * link->carriers);
        complex_vector errors = equalize(convolve(synthesize(pool, link, sent), taps));
        for (size_t i = 0; i < sent.size(); i++)
            errors[i] -= sent[i];
        return { sent, errors };
    }

    /// The measured leakage over the predicted, in dB, as a mean over the carriers.
    double excess_leakage_db(const complex_vector& taps)
    {
        const complex_vector errors = send_through(taps).second;
        const exact_vector powers = correlate(errors, errors);
        double measured = 0, predicted = 0;
        for (size_t i = 0; i < link->carriers; i++) {
            measured += powers[i].real();
            predicted += kernel->impairments[i].leakage;
        }
        return to_db(measured / predicted);
    }
};

CPPUNIT_TEST_FIXTURE(equalizer, a_flat_channel_is_undone)
{
    for (const auto& names : EQUALIZERS) {
        design(names, LATE_AND_FLAT, 0.1F);
        const complex_vector errors = send_through(LATE_AND_FLAT).second;
        CHECK_ALL_NEAR(exact_vector(link->carriers), correlate(errors, errors), 1e-6);
    }
}

// An error of up to -20 dB leaves 0.1 / sqrt(SYMBOLS) = 0.002 in a measured gain.
CPPUNIT_TEST_FIXTURE(equalizer, every_carrier_has_unit_gain)
{
    for (const auto& names : EQUALIZERS)
        for (const int64_t oversampling : { 1, 2 }) {
            design(names, ECHOES, 0.1F, oversampling);
            const auto [sent, errors] = send_through(ECHOES);
            CHECK_ALL_NEAR(exact_vector(link->carriers), correlate(errors, sent), 0.008);
        }
}

// A power from SYMBOLS points deviates by 2.2%.
CPPUNIT_TEST_FIXTURE(equalizer, every_carrier_has_the_predicted_noise)
{
    for (const auto& names : EQUALIZERS)
        for (const complex_vector& taps : { LATE_AND_FLAT, ECHOES }) {
            design(names, taps, 0.1F, 2);
            const complex_vector noise =
                equalize(random_noise((SYMBOLS + 5) * link->symbol_samples));
            const exact_vector powers = correlate(noise, noise);
            for (size_t i = 0; i < link->carriers; i++)
                CHECK_NEAR(1, powers[i].real() / kernel->impairments[i].noise_gain, 0.1);
        }
}

// The predictions take every carrier to have neighbors, so they are a little high at the edges.
CPPUNIT_TEST_FIXTURE(equalizer, smt_leaks_as_predicted)
{
    for (const char* name : { "one-tap", "spreading-phase", "spreading-mmse" })
        for (const int64_t oversampling : { 1, 2 }) {
            design({ "bnc-smt", name }, ECHOES, 0.3F, oversampling);
            CHECK_NEAR(0, excess_leakage_db(ECHOES), 0.5);
        }
}

CPPUNIT_TEST_FIXTURE(equalizer, ofdm_leaks_nothing_from_echoes_within_the_prefix)
{
    design(EQUALIZERS[0], ECHOES, 0);
    const complex_vector errors = send_through(ECHOES).second;
    CHECK_ALL_NEAR(complex_vector(errors.size()), errors, 1e-5);
    for (size_t i = 0; i < link->carriers; i++)
        CHECK_NEAR(0, kernel->impairments[i].leakage, 0);
}

// The prediction spreads the interference evenly over all bins. That is exact when all are in use.
// Otherwise more of it stays on the carriers: at most all, which is 64 / 48 as much.
CPPUNIT_TEST_FIXTURE(equalizer, ofdm_leaks_as_predicted_from_an_echo_beyond_the_prefix)
{
    complex_vector taps(21);
    taps.front() = 1;
    taps.back() = { 0, 0.3F };
    design(EQUALIZERS[0], taps, 0);
    CHECK_BETWEEN(0, excess_leakage_db(taps), to_db(64.0 / 48));
    carriers = 64;
    design(EQUALIZERS[0], taps, 0);
    CHECK_NEAR(0, excess_leakage_db(taps), 0.1);
}

CPPUNIT_TEST_FIXTURE(equalizer, a_null_on_a_carrier_leaves_everything_finite)
{
    const complex_vector taps = { 1, 0, 1 }; // Nulls on the bins -16 and 16.
    for (const auto& names : EQUALIZERS) {
        design(names, taps, 0);
        const complex_vector errors = send_through(taps).second;
        CHECK_ALL_NEAR(complex_vector(errors.size()), errors, 100);
        for (size_t i = 0; i < link->carriers; i++) {
            CHECK_BETWEEN(0, kernel->impairments[i].noise_gain, 1e12);
            CHECK_BETWEEN(0, kernel->impairments[i].leakage, 1e12);
        }
    }
}

} // namespace
