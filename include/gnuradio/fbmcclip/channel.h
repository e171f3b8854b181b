// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/kernel/channel.h>
#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// Adds echoes and seeded Gaussian noise, one sample out for each in. It tells the truth in the
/// tags `channel_taps` and `noise_power`, at the start of each burst and whenever they change.
class FBMCCLIP_API channel : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<channel>;

    /// The link may be null for "awgn" and for your own taps, without fading.
    static sptr make(const link::sptr& link,
                     const fbmcclip_channel_config& settings = fbmcclip_channel_defaults(),
                     const std::string& length_tag_key = "");

    virtual void set_channel(const std::string& channel) = 0;
    virtual void set_noise_power(double noise_power) = 0;
    virtual void set_channel_taps(const std::vector<gr_complex>& channel_taps) = 0;
    virtual void set_fading(const std::string& fading) = 0;
    virtual void set_sites(int64_t sites) = 0;
    virtual void set_radius_km(double radius_km) = 0;
    virtual void set_shadowing_db(double shadowing_db) = 0;
};

} // namespace gr::fbmcclip
