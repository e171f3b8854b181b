// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link.h"

#include <gnuradio/fbmcclip/kernel/burst.h>

/// As fc_receiver_check(), for a receiver of bursts.
fbmcclip_status fc_burst_receiver_check(const fbmcclip_link* link,
                                        fbmcclip_receiver_config* config);

/// For a view of a packet's `symbols`, which a CRC that holds at once would leave distorted.
void fc_burst_receiver_repair_symbols(fbmcclip_burst_receiver* receiver, bool wanted);

/// As fc_estimator_renew(), if it learns the amplifier.
void fc_burst_receiver_renew_amplifier(fbmcclip_burst_receiver* receiver);
