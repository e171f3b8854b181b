// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// One point for each carrier in; an SC-FDMA symbol with its prefix out.
class FBMCCLIP_API scfdma_synthesis : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<scfdma_synthesis>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
