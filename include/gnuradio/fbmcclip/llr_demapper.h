// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// Points of unit gain in, and ln P(1)/P(0) out for each bit of their labels.
///
/// An optional second input gives a prior LLR for each bit; the output is then extrinsic. Once a
/// `noise_power` tag has come, the setting no longer counts.
class FBMCCLIP_API llr_demapper : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<llr_demapper>;

    /// `demapping` is "exact" or "max-log".
    static sptr make(const link::sptr& link,
                     double noise_power = 1,
                     const std::string& demapping = "exact",
                     const std::string& length_tag_key = "");

    virtual void set_noise_power(double noise_power) = 0;
};

} // namespace gr::fbmcclip
