// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/api.h>
#include <gnuradio/fbmcclip/kernel/link.h>

#include <memory>
#include <string>

namespace gr::fbmcclip
{

/// The immutable, validated description of a link, which the blocks at both of its ends share.
///
/// Here and in every block, a wrong setting throws std::invalid_argument, with a message that
/// names the setting and what is accepted.
class FBMCCLIP_API link
{
public:
    using sptr = std::shared_ptr<link>;

    /// The settings of a preset, to change and then pass to make().
    static fbmcclip_link_config preset(const std::string& name);
    static sptr make(const fbmcclip_link_config& settings);

    const fbmcclip_link_config& settings() const;

    /// F frames of info_bits() bits become F * frame_samples() + tail_samples() samples.
    size_t info_bits() const;
    size_t frame_samples() const;
    size_t tail_samples() const;

    /// The mean power after clipping and the amplifier, over the unclipped one.
    double relative_power() const;

    /// The noise power of a sample that gives this Eb/N0; see fbmcclip_link_noise_power().
    double noise_power(double ebn0_db) const;

    /// For the C API.
    const fbmcclip_link* kernel() const { return d_kernel.get(); }

private:
    explicit link(fbmcclip_link* kernel);

    std::unique_ptr<fbmcclip_link, void (*)(fbmcclip_link*)> d_kernel;
};

} // namespace gr::fbmcclip
