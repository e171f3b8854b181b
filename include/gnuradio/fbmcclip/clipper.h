// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

#include <optional>

namespace gr::fbmcclip
{

/// Limits the magnitude of any signal, and tags each new level as `clip_db`.
class FBMCCLIP_API clipper : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<clipper>;

    /// The power is limited to `clip_db` over `reference_power`, the mean power of the input. What
    /// is left out comes from the link, which may be null if nothing is.
    static sptr make(const link::sptr& link,
                     std::optional<double> clip_db = {},
                     std::optional<double> reference_power = {},
                     const std::string& length_tag_key = "");

    /// A level of the block's own goes before that of any link.
    virtual void set_clip_db(double clip_db) = 0;
    virtual void set_reference_power(double reference_power) = 0;
};

} // namespace gr::fbmcclip
