// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// Points in and out: moves each ring of the constellation against the warping of the link's
/// amplifier. It tags the back-off that it is fitted to as `input_backoff_db`.
class FBMCCLIP_API predistorter : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<predistorter>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
