// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_follower.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <string_view>

namespace gr::fbmcclip
{

link_follower::link_follower(link::sptr link)
    : d_link(std::move(link)), d_clip_db(d_link ? d_link->settings().clip_db : 0)
{
    set_tag_propagation_policy(TPP_DONT);
}

void link_follower::set_link(const link::sptr& link)
{
    const fbmcclip_link_config& wanted = kernel_of(link)->config;
    for (const fc_setting* setting = fc_link_settings; d_link && setting->name; setting++)
        if (std::string_view(setting->name) != "clip_db" &&
            !fc_setting_agrees(setting, &wanted, &d_link->settings()))
            d_logger->warn("{} cannot change in an existing block, which keeps the old value",
                           setting->name);
    if (!d_has_own_clip_db)
        d_clip_db.set(wanted.clip_db);
}

void link_follower::set_own_clip_db(double level)
{
    check(fc_check_clip_db(level));
    d_has_own_clip_db = true;
    d_clip_db.set(level);
}

link_follower::supply link_follower::supply_at(size_t port)
{
    const buffer_reader_sptr reader = detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return { static_cast<size_t>(reader->items_available()), reader->done() };
}

} // namespace gr::fbmcclip
