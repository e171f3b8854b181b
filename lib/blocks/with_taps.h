// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/kernel/common.h>

#include <vector>

namespace gr::fbmcclip
{

/// A C config that owns its `channel_taps`. Checking a config makes its names last.
template <typename Config>
struct with_taps {
    explicit with_taps(const Config& checked)
        : config(checked),
          taps(checked.channel_taps.values,
               checked.channel_taps.values + checked.channel_taps.count)
    {
    }

    /// Valid while `taps` is left alone.
    Config view() const
    {
        Config copy = config;
        copy.channel_taps = { taps.data(), taps.size() };
        return copy;
    }

    /// The same with one field changed.
    template <typename Field>
    Config with(Field Config::*field, Field value) const
    {
        Config copy = view();
        copy.*field = value;
        return copy;
    }

    Config config;
    std::vector<fbmcclip_complex> taps;
};

} // namespace gr::fbmcclip
