// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// One bit a byte in, constellation points out. The first bit of a label is its most significant.
class FBMCCLIP_API mapper : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<mapper>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
