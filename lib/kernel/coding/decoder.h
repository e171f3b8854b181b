// SPDX-License-Identifier: GPL-3.0-or-later
// Deinterleaves, decodes and descrambles one frame.
#pragma once

#include "coding/code.h"
#include "link/link.h"
#include "mapping/demapper.h"

typedef struct fc_decoder fc_decoder;

/// LLRs come and go in the planes of `layout`, or in the order of their bits if that is NULL.
fc_decoder* fc_decoder_create(fc_pool* pool,
                              const fbmcclip_link* link,
                              const fc_demapper* layout,
                              fc_feedback feedback);

/// Writes the decoder's LLRs for all coded bits to `fed_back`, which may be `llrs`, and
/// `info_bits` decisions to `bits`. Either may be NULL, which saves its work.
void fc_decoder_execute(fc_decoder* decoder, const float* llrs, float* fed_back, uint8_t* bits);
