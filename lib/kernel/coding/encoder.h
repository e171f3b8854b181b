// SPDX-License-Identifier: GPL-3.0-or-later
// Scrambles, encodes and interleaves one frame.
#pragma once

#include "link/link.h"

typedef struct fc_encoder fc_encoder;

/// Like every part, it keeps a pointer to the link.
fc_encoder* fc_encoder_create(fc_pool* pool, const fbmcclip_link* link);

/// From `info_bits` to `coded_bits` bits, one a byte.
void fc_encoder_execute(fc_encoder* encoder, const uint8_t* bits, uint8_t* sent);
