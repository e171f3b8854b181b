// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// One point for each carrier in, in ascending order; a period of SMT (FBMC/OQAM) out. The tail
/// follows the last symbol.
class FBMCCLIP_API smt_synthesis : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<smt_synthesis>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
