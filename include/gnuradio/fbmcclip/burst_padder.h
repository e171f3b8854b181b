// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/fbmcclip/api.h>

namespace gr::fbmcclip
{

/// Tagged bursts in, and a steady stream out: zeros come whenever no burst is there, and never
/// inside one. So a driver that sends only whole buffers, or that must not run dry, holds no burst
/// back. The radio behind it sets the pace.
///
/// A burst ends at `tx_eob`, or where its length tag says. Those tags, `tx_sob` and `tx_time` are
/// left out, as the stream has no end. Other tags stay on their samples.
class FBMCCLIP_API burst_padder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_padder>;

    /// SoapyHackRF with 3 buffers, one that is being filled, and libhackrf's 4, of 2^17 each.
    static constexpr int64_t DEFAULT_FLUSH_SAMPLES = 1 << 20;

    /// When the input ends, `flush_samples` zeros follow, to push the last burst through the
    /// driver's queue before the radio stops.
    static sptr make(double sample_rate,
                     int64_t flush_samples = DEFAULT_FLUSH_SAMPLES,
                     const std::string& length_tag_key = "packet_len");
};

} // namespace gr::fbmcclip
