// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/kernel/burst.h>
#include <gnuradio/fbmcclip/link.h>
#include <gnuradio/hier_block2.h>

#include <optional>

namespace gr::fbmcclip
{

/// One end of a full-duplex link. PDUs of up to 4096 bytes that enter at the message port `pdus`
/// leave the far end's `pdus` in order and once. Nothing is encrypted or authenticated.
///
/// The input is its clock. The output is a steady stream of bursts and zeros, which runs up to
/// `lead_samples` ahead of the input. No stream leads from the one to the other inside, so two
/// transceivers may be joined crosswise in one flowgraph.
class FBMCCLIP_API transceiver : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<transceiver>;

    struct settings {
        std::optional<int64_t> mode;          ///< Without one, it follows the far end's reports.
        std::optional<double> full_scale = 1; ///< As for burst_transmitter.
        int64_t max_retries = 7;
        double queue_seconds = 0.5; ///< No PDU waits longer for its first attempt.
        int64_t lead_samples = 8192;

        /// Predistorts by what the far end has learned of the amplifier. `full_scale` is then the
        /// peak before that, and no sample's magnitude exceeds `max_drive`.
        bool linearize = false;
        double max_drive = 1;
    };

    /// PDUs. One that was not refused is queued, dropped or sent; one that was sent ends as
    /// acknowledged or abandoned. Those `delivered` have come from the far end.
    struct packet_counts {
        uint64_t refused, queued, dropped, sent, resent, acknowledged, abandoned, delivered;
    };

    struct link_state {
        bool connected; ///< Whether both directions work.
        int64_t mode;
        std::optional<double> snr_db; ///< Of the far end's last burst.
        double bit_rate;              ///< Delivered here, over about the last half second.
    };

    /// The link is of air format 2. Start `receiving` from fbmcclip_burst_receiver_defaults().
    static sptr
    make(const link::sptr& link, const settings& wanted, const fbmcclip_receiver_config& receiving);

    virtual packet_counts counts() const = 0;
    virtual link_state state() const = 0;

    virtual void set_mode(std::optional<int64_t> mode) = 0;
};

} // namespace gr::fbmcclip
