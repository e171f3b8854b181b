// SPDX-License-Identifier: GPL-3.0-or-later
// From symbols to the samples of a burst: a reducer, synthesis, and clipping if wanted.
#pragma once

#include "distortion/reduction.h"

typedef struct fc_modulator fc_modulator;

/// NULL if `reducer` is.
fc_modulator*
fc_modulator_create(fc_pool* pool, const fbmcclip_link* link, fc_reducer* reducer, bool clips);

/// With no reduction.
fc_modulator* fc_plain_modulator_create(fc_pool* pool, const fbmcclip_link* link);

/// With the link's own reduction.
fc_modulator* fc_link_modulator_create(fc_pool* pool, const fbmcclip_link* link);

void fc_modulator_reset(fc_modulator* modulator);

/// Takes a symbol. Returns how many samples it wrote: one period, or none while the reducer fills.
size_t fc_modulator_step(fc_modulator* modulator, fc_symbol symbol, fc_complex* samples);

/// Writes up to one period of the samples still due. Once there are none, it resets and returns 0.
size_t fc_modulator_flush(fc_modulator* modulator, fc_complex* samples);
