// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel_support.h"
#include "live.h"

#include <gnuradio/fbmcclip/linked_block.h>

#include <atomic>

namespace gr::fbmcclip
{

/// The base of every block's implementation: keeps the link, and takes in new clipping levels.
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

    live<double>& clip_db() { return d_clip_db; }

    /// From then on, the link's level no longer counts.
    void set_own_clip_db(double level);

private:
    const link::sptr d_link;
    live<double> d_clip_db;
    std::atomic<bool> d_has_own_clip_db = false;
};

} // namespace gr::fbmcclip
