// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// The reduction `clip-filter` on the output of a synthesis block: clips, and keeps what falls on
/// the link's carriers. As many samples come out as go in. It tags each new level as `clip_db`.
class FBMCCLIP_API clip_filter : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<clip_filter>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
