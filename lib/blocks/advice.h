// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel_support.h"

#include <gnuradio/logger.h>

#include <mutex>
#include <set>

namespace gr::fbmcclip
{

/// Warns of a receiver's settings that are valid but poor. A sweep makes many receivers, so each
/// warning comes once in a process.
inline void advise(const fbmcclip_link* link, const fbmcclip_receiver_config& checked)
{
    static std::mutex mutex;
    static std::set<std::string> given;
    const fbmcclip_status advice = fc_receiver_advice(link, &checked);
    const std::lock_guard lock(mutex);
    if (advice.code != FBMCCLIP_OK && given.insert(advice.message).second)
        gr::logger("receiver").warn("{}", advice.message);
}

} // namespace gr::fbmcclip
