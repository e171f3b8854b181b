// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

#include <vector>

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

    /// `noise_power` has one number, or one for each carrier. `demapping` is "exact" or "max-log".
    /// `variance` is "exact" for that noise power, or "ddm" to estimate each carrier's in each
    /// frame.
    static sptr make(const link::sptr& link,
                     const std::vector<double>& noise_power = { 1 },
                     const std::string& demapping = "exact",
                     const std::string& variance = "exact",
                     const std::string& length_tag_key = "");

    virtual void set_noise_power(const std::vector<double>& noise_power) = 0;
};

} // namespace gr::fbmcclip
