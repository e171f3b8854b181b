// SPDX-License-Identifier: GPL-3.0-or-later
// The tags that the blocks understand.
#pragma once

#include <gnuradio/gr_complex.h>
#include <pmt/pmt.h>

#include <vector>

namespace gr::fbmcclip::tags
{

const pmt::pmt_t& channel_taps();
const pmt::pmt_t& noise_power();
const pmt::pmt_t& level(size_t index); ///< By fc_level.

// Those of the radios' drivers:
const pmt::pmt_t& tx_sob();
const pmt::pmt_t& tx_eob();
const pmt::pmt_t& tx_time();
const pmt::pmt_t& rx_time();
const pmt::pmt_t& rx_rate();

pmt::pmt_t dict_of(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries);

/// NaN, which every range check refuses, if the value is no real number.
double number_in(const pmt::pmt_t& value);

/// Reads a uniform vector, or a vector or tuple of numbers. Anything else gives one tap of NaN.
void read_taps(const pmt::pmt_t& value, std::vector<gr_complex>& taps);

/// The same for real numbers, which may also be a single one.
void read_numbers(const pmt::pmt_t& value, std::vector<double>& numbers);

} // namespace gr::fbmcclip::tags
