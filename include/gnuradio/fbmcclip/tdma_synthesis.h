// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip
{

/// Blocks of `fft_size` points in, root-raised-cosine pulses out. The tail follows the last block.
class FBMCCLIP_API tdma_synthesis : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<tdma_synthesis>;

    static sptr make(const link::sptr& link, const std::string& length_tag_key = "");
};

} // namespace gr::fbmcclip
