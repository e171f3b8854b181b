// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// The matched filter for `tdma_synthesis`. It does not equalize.
class FBMCCLIP_API tdma_analysis : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<tdma_analysis>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
