// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// Undoes `encoder`: `coded_bits` LLRs, ln P(1)/P(0), in and `info_bits` bits out. An optional
/// second output gives the extrinsic LLR of each coded bit, in the order of the input.
class FBMCCLIP_API decoder : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<decoder>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
