// SPDX-License-Identifier: GPL-3.0-or-later
// Deinterleaves, decodes and descrambles one frame.
#pragma once

#include "coding/code.h"
#include "link/link.h"
#include "mapping/demapper.h"

typedef struct fc_decoder fc_decoder;

/// Odds lie in the planes of `layout`, which may be NULL if only fc_decoder_execute() is called.
fc_decoder* fc_decoder_create(fc_pool* pool,
                              const fbmcclip_link* link,
                              const fc_demapper* layout,
                              fc_decoding decoding);

/// Where the channel's odds go before fc_decoder_run().
float* fc_decoder_odds(fc_decoder* decoder);

/// Replaces those by the decoder's odds of the kind `soft`, and writes `info_bits` decisions to
/// `bits`. Either may be NULL, which saves its work.
void fc_decoder_run(fc_decoder* decoder, const fc_feedback* soft, uint8_t* bits);

/// The same on LLRs in the order of the air. `fed_back` may be NULL, or `llrs`.
void fc_decoder_execute(
    fc_decoder* decoder, const float* llrs, fc_feedback kind, float* fed_back, uint8_t* bits);
