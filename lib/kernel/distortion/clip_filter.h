// SPDX-License-Identifier: GPL-3.0-or-later
// Clipping and filtering: synthesize, clip, and analyze, which keeps only the used carriers.
#pragma once

#include "distortion/reduction.h"
#include "distortion/sample_stage.h"
#include "waveform/analyzer.h"

/// The second half of a round, from samples to symbols.
typedef struct {
    fc_sample_stage stage;
    fc_analyzer analyzer;
    fc_complex* points;
    uint64_t first_index;
    fc_symbol sources[FC_MAX_OVERLAP + 1]; ///< Of the symbols in flight; their points are stale.
} fc_clip_analyzer;

bool fc_clip_analyzer_init(fc_clip_analyzer* self,
                           fc_pool* pool,
                           const fbmcclip_link* link,
                           fc_waveform* waveform,
                           fc_sample_stage stage);
void fc_clip_analyzer_reset(fc_clip_analyzer* self, uint64_t index);

/// Takes samples within one period; `source` is the symbol that starts with the period. Returns the
/// symbol that they complete, if any.
fc_symbol fc_clip_analyzer_execute(fc_clip_analyzer* self,
                                   const fc_complex* samples,
                                   size_t count,
                                   fc_symbol source);

/// One round with any stage in the clipper's place. NULL if `waveform` is.
fc_reducer* fc_round_create(fc_pool* pool,
                            const fbmcclip_link* link,
                            fc_waveform* waveform,
                            fc_sample_stage stage);

/// `rounds` rounds, none or more, on one waveform.
fc_reducer* fc_clip_rounds_create(fc_pool* pool,
                                  const fbmcclip_link* link,
                                  fc_sampling sampling,
                                  size_t rounds);

/// The rate at which the link's `clip-filter` clips.
fc_sampling fc_clip_sampling(const fbmcclip_link* link);

/// The reduction `clip-filter`.
fc_reducer* fc_clip_filter_create(fc_pool* pool, const fbmcclip_link* link);
