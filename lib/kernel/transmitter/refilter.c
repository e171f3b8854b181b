// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmitter/refilter.h"

#include "distortion/clip_filter.h"
#include "transmitter/modulator.h"

struct fc_refilter {
    fc_clip_analyzer analyzer;
    fc_modulator* modulator;
};

fc_refilter* fc_refilter_create(fc_pool* pool, const fbmcclip_link* link)
{
    // Samples at the clipping rate can enter the first round halfway.
    const bool clips_input = link->config.clip_oversampling == link->config.oversampling;
    const fc_sample_stage stage = fc_sample_stage_of(fc_link_geometry(link), clips_input);
    fc_refilter* self = FC_NEW(pool, fc_refilter, 1);
    if (!self ||
        !fc_clip_analyzer_init(&self->analyzer, pool, link, fc_waveform_create(pool, link), stage))
        return NULL;
    const size_t rounds = (size_t)link->config.rounds - clips_input;
    fc_reducer* rest = fc_clip_rounds_create(pool, link, fc_clip_sampling(link), rounds);
    self->modulator = fc_modulator_create(pool, link, rest, false);
    return self->modulator ? self : NULL;
}

void fc_refilter_reset(fc_refilter* refilter)
{
    fc_clip_analyzer_reset(&refilter->analyzer, 0);
    fc_modulator_reset(refilter->modulator);
}

size_t fc_refilter_execute(
    fc_refilter* refilter, const fc_complex* in, size_t count, fc_levels levels, fc_complex* out)
{
    const fc_symbol source = { in, levels }; // Any points mark a symbol that is not silence.
    const fc_symbol symbol = fc_clip_analyzer_execute(&refilter->analyzer, in, count, source);
    return symbol.points ? fc_modulator_step(refilter->modulator, symbol, out) : 0;
}

size_t fc_refilter_flush(fc_refilter* refilter, fc_complex* out)
{
    fc_clip_analyzer_reset(&refilter->analyzer, 0);
    return fc_modulator_flush(refilter->modulator, out);
}
