// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/loop.h"

struct fbmcclip_receiver {
    fc_pool* pool;
    const fbmcclip_link* link;
    fc_loop* loop;
    fc_levels levels; ///< As last set.
};
