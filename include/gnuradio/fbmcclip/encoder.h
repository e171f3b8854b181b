// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// Scrambles, encodes and interleaves: `info_bits` bits in, `coded_bits` out, one a byte. A partial
/// last frame is padded with zeros.
class FBMCCLIP_API encoder : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<encoder>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
