// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/crew.h"

struct fbmcclip_receiver {
    fc_pool* pool;
    const fbmcclip_link* link;
    fc_loop* loop;
    fc_crew* crew;         ///< NULL for a single thread.
    const fc_loop* latest; ///< The loop that the last frame came from.
    fc_levels levels;      ///< As last set.
};

/// For each carrier, the variance that the demapper last assumed in the frame just delivered. It is
/// the mean over the frame's symbols, and at most FC_MAX_POWER.
void fc_receiver_variances(const fbmcclip_receiver* receiver, float* variances);

/// The channel at the start of that frame. It is valid until the receiver is next called.
fbmcclip_taps fc_receiver_taps(const fbmcclip_receiver* receiver);
