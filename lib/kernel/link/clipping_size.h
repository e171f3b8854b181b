// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link.h"

/// Samples that the link's reduction works on at a time: a whole symbol in each round.
size_t fc_clipping_size(const fbmcclip_link* link);

fbmcclip_status fc_clipping_size_check(const fbmcclip_link* link);
