// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

#include <optional>

namespace gr::fbmcclip
{

/// Simulates the link's amplifier on any signal, with a gain of 1 for small samples. It tags each
/// new back-off as `input_backoff_db`. On a link without an amplifier it changes nothing.
class FBMCCLIP_API sspa : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<sspa>;

    /// The back-off is relative to `reference_power`, which else is that of the link's own signal.
    static sptr make(const link::sptr& link,
                     std::optional<double> reference_power = {},
                     const std::string& length_tag_key = "");

    /// A back-off of the block's own goes before that of any link.
    virtual void set_input_backoff_db(double input_backoff_db) = 0;
    virtual void set_reference_power(double reference_power) = 0;
};

} // namespace gr::fbmcclip
