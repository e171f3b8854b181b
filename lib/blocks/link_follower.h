// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel_support.h"
#include "live.h"

#include <gnuradio/fbmcclip/linked_block.h>

#include <array>

namespace gr::fbmcclip
{

/// The base of every block's implementation: keeps the link, and takes in new levels.
class link_follower : virtual public linked_block
{
public:
    void set_link(const link::sptr& link) final;

protected:
    /// The link may be null.
    explicit link_follower(link::sptr link);

    /// Items waiting at an input, and whether no more will come.
    struct supply {
        size_t items;
        bool ended;
    };
    supply supply_at(size_t port);

    /// Whether start() finds empty buffers. That is so after an unlock too: GNU Radio then discards
    /// the items between blocks, so all must start anew to agree again on where a frame begins.
    bool starts_anew() { return nitems_read(0) == 0; }

    /// Once in start(): whether it follows an unlock, after which a block's counts go on.
    bool resumes();

    struct live_level {
        double value;
        bool is_own; ///< Set on the block, after which the link's no longer counts.
    };
    using live_levels = std::array<live_level, FC_LEVEL_COUNT>;
    live<live_levels>& levels() { return d_levels; }
    void set_own_level(fc_level level, double value);

private:
    void follow(const fbmcclip_link_config& settings);

    const link::sptr d_link;
    link::sptr d_last_offered; ///< So that a slider does not repeat a warning with each move.
    live<live_levels> d_levels{ {} };
    std::weak_ptr<block_detail> d_last_detail;
};

} // namespace gr::fbmcclip
