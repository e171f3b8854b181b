// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// Undoes `scfdma_synthesis`. It does not equalize.
class FBMCCLIP_API scfdma_analysis : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<scfdma_analysis>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
