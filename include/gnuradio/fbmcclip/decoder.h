// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/kernel/receiver.h>
#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// Undoes `encoder`: `coded_bits` LLRs, ln P(1)/P(0), in and `info_bits` bits out. An optional
/// second output gives the extrinsic LLR of each coded bit, in the order of the input.
class FBMCCLIP_API decoder : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<decoder>;

    /// The two settings are those of `receiver`. LDPC takes up to 8 times `decoder_iterations`
    /// here.
    static sptr make(const link::sptr& link,
                     int64_t decoder_iterations = fbmcclip_receiver_defaults().decoder_iterations,
                     double extrinsic_scale = fbmcclip_receiver_defaults().extrinsic_scale,
                     const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
