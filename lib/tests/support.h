// SPDX-License-Identifier: GPL-3.0-or-later
// What the kernel tests share: a fixture with a pool and seeded numbers, and assertions.
#pragma once

#include <cppunit/extensions/HelperMacros.h>
#include <gnuradio/fbmcclip/kernel/link.h>

#include <complex>
#include <functional>
#include <random>
#include <string>
#include <vector>

extern "C" {
#include "link/link.h"
#include "simd/dispatch.h"
}

using exact = std::complex<double>; ///< References are computed in double precision.
using bit_vector = std::vector<uint8_t>;
using float_vector = std::vector<float>;
using complex_vector = std::vector<fc_complex>;
using exact_vector = std::vector<exact>;

class kernel_test : public CppUnit::TestFixture
{
public:
    void setUp() override;
    void tearDown() override;

protected:
    /// The link lives as long as the test.
    const fbmcclip_link* make_link(const fbmcclip_link_config& config);

    bit_vector random_bits(size_t count);
    float_vector random_reals(size_t count, double deviation);
    complex_vector random_noise(size_t count, double power = 1);
    complex_vector random_points(const fc_constellation& constellation, size_t count);

    fc_pool* pool = nullptr;

private:
    std::mt19937_64 d_generator;
};

fbmcclip_link_config preset(const char* name);

/// A preset cut down to 48 of 64 carriers, and 4 symbols a frame.
fbmcclip_link_config small_preset(const char* name);

/// The link's waveform for whole symbols of points, with its tail.
complex_vector synthesize(fc_pool* pool, const fbmcclip_link* link, const complex_vector& points);

/// The whole convolution, echoes included.
complex_vector convolve(const complex_vector& samples, const complex_vector& taps);

template <typename Items>
exact_vector widen(const Items& items)
{
    return { items.begin(), items.end() };
}

inline double to_db(double power) { return 10 * std::log10(power); }

/// Names the case that a loop has come to, for the message of any check that fails after it.
void in_case(const std::string& name, double number = NAN);

void check_between(double least, double value, double most, const CppUnit::SourceLine& line);
void check_all_near(const exact_vector& expected,
                    const exact_vector& actual,
                    double tolerance,
                    const CppUnit::SourceLine& line);
void check_status(const fbmcclip_status& status,
                  const char* refused_setting,
                  const CppUnit::SourceLine& line);

// NaN fails all of these.
#define CHECK_BETWEEN(least, value, most) check_between(least, value, most, CPPUNIT_SOURCELINE())
#define CHECK_NEAR(expected, actual, tolerance) \
    CHECK_BETWEEN((expected) - (tolerance), actual, (expected) + (tolerance))
#define CHECK_ALL_NEAR(expected, actual, tolerance) \
    check_all_near(widen(expected), widen(actual), tolerance, CPPUNIT_SOURCELINE())
#define CHECK_ALL_EQUAL(expected, actual) CHECK_ALL_NEAR(expected, actual, 0)

#define CHECK_OK(status) check_status(status, nullptr, CPPUNIT_SOURCELINE())
#define CHECK_REFUSED(setting, status) check_status(status, setting, CPPUNIT_SOURCELINE())
