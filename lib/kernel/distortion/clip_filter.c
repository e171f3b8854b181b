// SPDX-License-Identifier: GPL-3.0-or-later
#include "distortion/clip_filter.h"

#include "waveform/synthesizer.h"

bool fc_clip_analyzer_init(fc_clip_analyzer* self,
                           fc_pool* pool,
                           const fbmcclip_link* link,
                           fc_waveform* waveform,
                           fc_sample_stage stage)
{
    *self =
        (fc_clip_analyzer){ .stage = stage, .points = FC_NEW(pool, fc_complex, link->carriers) };
    return self->points && fc_analyzer_init(&self->analyzer, pool, waveform);
}

void fc_clip_analyzer_reset(fc_clip_analyzer* self, uint64_t index)
{
    fc_sample_stage_reset(&self->stage);
    fc_analyzer_reset(&self->analyzer, index);
    self->first_index = index;
}

fc_symbol fc_clip_analyzer_execute(fc_clip_analyzer* self,
                                   const fc_complex* samples,
                                   size_t count,
                                   fc_symbol source)
{
    const uint64_t newest = self->first_index + self->stage.position / self->stage.period;
    self->sources[newest % FC_COUNT(self->sources)] = source;
    fc_complex* clipped = fc_queue_append(&self->analyzer.samples, count);
    fc_sample_stage_execute(&self->stage, samples, source.levels, clipped, count);

    const fc_symbol oldest = self->sources[self->analyzer.index % FC_COUNT(self->sources)];
    fc_complex* points = oldest.points ? self->points : NULL;
    return (fc_symbol){ fc_analyzer_step(&self->analyzer, points) ? points : NULL, oldest.levels };
}

typedef struct {
    fc_reducer base;
    fc_synthesizer synthesizer;
    fc_clip_analyzer analyzer;
} clip_round;

static void reset(fc_reducer* reducer, uint64_t index)
{
    clip_round* self = (clip_round*)reducer;
    fc_synthesizer_reset(&self->synthesizer, index);
    fc_clip_analyzer_reset(&self->analyzer, index);
}

static fc_symbol step(fc_reducer* reducer, fc_symbol symbol)
{
    clip_round* self = (clip_round*)reducer;
    const fc_complex* samples = fc_synthesizer_step(&self->synthesizer, symbol.points);
    return fc_clip_analyzer_execute(&self->analyzer, samples, self->analyzer.stage.period, symbol);
}

fc_reducer* fc_round_create(fc_pool* pool,
                            const fbmcclip_link* link,
                            fc_waveform* waveform,
                            fc_sample_stage stage)
{
    clip_round* self = FC_NEW(pool, clip_round, 1);
    if (!self || !fc_synthesizer_init(&self->synthesizer, pool, waveform) ||
        !fc_clip_analyzer_init(&self->analyzer, pool, link, waveform, stage))
        return NULL;
    self->base = (fc_reducer){ fc_reach(waveform->geometry), reset, step };
    return &self->base;
}

fc_reducer*
fc_clip_rounds_create(fc_pool* pool, const fbmcclip_link* link, fc_sampling sampling, size_t rounds)
{
    fc_reducer* all = fc_passing_reducer_create(pool, link);
    fc_waveform* waveform = rounds > 0 ? link->waveform->create(pool, link, sampling) : NULL;
    const fc_sample_stage stage =
        fc_sample_stage_of(link->waveform->geometry(&link->config, sampling), true);
    for (size_t i = 0; i < rounds; i++)
        all = fc_reducers_in_series(pool, all, fc_round_create(pool, link, waveform, stage));
    return all;
}

fc_sampling fc_clip_sampling(const fbmcclip_link* link)
{
    return (fc_sampling){ .oversampling = (size_t)link->config.clip_oversampling };
}

fc_reducer* fc_clip_filter_create(fc_pool* pool, const fbmcclip_link* link)
{
    return fc_clip_rounds_create(pool, link, fc_clip_sampling(link), (size_t)link->config.rounds);
}
