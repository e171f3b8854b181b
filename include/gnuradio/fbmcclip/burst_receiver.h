// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/kernel/burst.h>
#include <gnuradio/fbmcclip/linked_block.h>

#include <optional>

namespace gr::fbmcclip
{

/// Finds the bursts of `burst_transmitter` in a stream. The message port `pdus` gives each intact
/// packet with what was measured on it, and `symbols` the corrected points of each burst's last
/// frame. Where the stream has `rx_time` tags, both tell the burst's.
class FBMCCLIP_API burst_receiver : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<burst_receiver>;

    /// Start the settings from fbmcclip_burst_receiver_defaults().
    static sptr make(const link::sptr& link, const fbmcclip_receiver_config& settings);

    virtual fbmcclip_burst_counts counts() const = 0;

    virtual void set_method(const std::string& method) = 0;
    virtual void set_iterations(int64_t iterations) = 0;

    /// The sender's amplifier as it is known so far, if it is learned. None while that seems
    /// linear.
    virtual std::optional<fbmcclip_amplifier_model> learned_amplifier() const = 0;
};

} // namespace gr::fbmcclip
