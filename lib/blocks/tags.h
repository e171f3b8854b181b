// SPDX-License-Identifier: GPL-3.0-or-later
// The tags that the blocks understand.
#pragma once

#include <gnuradio/gr_complex.h>
#include <pmt/pmt.h>

#include <vector>

namespace gr::fbmcclip::tags
{

#define DEFINE_KEY(name)                                  \
    inline const pmt::pmt_t& name()                       \
    {                                                     \
        static const pmt::pmt_t key = pmt::intern(#name); \
        return key;                                       \
    }

DEFINE_KEY(channel_taps)
DEFINE_KEY(noise_power)

// Those of the radios' drivers:
DEFINE_KEY(tx_sob)
DEFINE_KEY(tx_eob)
DEFINE_KEY(tx_time)
DEFINE_KEY(rx_time)
DEFINE_KEY(rx_rate)

const pmt::pmt_t& level(size_t index); ///< By fc_level.

pmt::pmt_t dict_of(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries);

/// NaN, which every range check refuses, if the value is no real number.
double number_in(const pmt::pmt_t& value);

/// Reads a uniform vector, or a vector or tuple of numbers. Anything else gives one tap of NaN.
void read_taps(const pmt::pmt_t& value, std::vector<gr_complex>& taps);

/// The same for real numbers, which may also be a single one.
void read_numbers(const pmt::pmt_t& value, std::vector<double>& numbers);

} // namespace gr::fbmcclip::tags
