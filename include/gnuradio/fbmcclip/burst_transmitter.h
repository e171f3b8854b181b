// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

#include <optional>

namespace gr::fbmcclip
{

/// PDUs of bytes in at the message port `pdus`, and bursts of samples out. A burst carries the tags
/// `tx_sob`, `tx_eob` and its length, and the `tx_time` of its PDU's metadata. Without PDUs, no
/// samples come.
class FBMCCLIP_API burst_transmitter : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<burst_transmitter>;

    /// Packets that wait, that went out, and that were no PDUs of a valid size or found no room.
    struct packet_counts {
        uint64_t queued, sent, refused;
    };

    /// No sample's magnitude exceeds `full_scale`; without one, the samples have the scale of
    /// `transmitter`. Each burst ends in `gap_samples` more zeros. An empty key writes no length
    /// tag.
    static sptr make(const link::sptr& link,
                     std::optional<double> full_scale = 1,
                     int64_t gap_samples = 0,
                     const std::string& length_tag_key = "packet_len");

    virtual packet_counts counts() const = 0;

    virtual void set_full_scale(std::optional<double> full_scale) = 0;
    virtual void set_gap_samples(int64_t gap_samples) = 0;

    /// Air format 2: for PDUs whose metadata has no `mode`. Without one, it is that of the link.
    virtual void set_mode(std::optional<int64_t> mode) = 0;

    /// Air format 2: packets that wait share a burst while its payload has no more symbols than
    /// this.
    virtual void set_shared_symbols(int64_t shared_symbols) = 0;
    static constexpr int64_t DEFAULT_SHARED_SYMBOLS = 512;

    /// A packet is refused while those that wait would take so long to send, each in a burst of its
    /// own. With or without this limit, no more than 64 MB wait.
    virtual void set_queue_seconds(std::optional<double> queue_seconds) = 0;
};

} // namespace gr::fbmcclip
