// SPDX-License-Identifier: GPL-3.0-or-later
#include "distortion/reduction.h"

#include "amplifier/predistorter.h"
#include "distortion/clip_filter.h"
#include "distortion/rcfbd.h"

static const fc_reduction REDUCTIONS[] = {
    { "none", .create = fc_passing_reducer_create },
    { "clip", .distorts = true, .clips_samples = true, .create = fc_passing_reducer_create },
    { "clip-filter", .distorts = true, .create = fc_clip_filter_create },
    { "rcfbd", .distorts = true, .bounds_points = true, fc_rcfbd_reducer_create, fc_rcfbd_check },
    { "rcfbd-momentum",
      .distorts = true,
      .bounds_points = true,
      fc_rcfbd_reducer_create,
      fc_rcfbd_check },
};
FC_DEFINE_CHOICES(fc_reduction_name, REDUCTIONS, REDUCTIONS[index].name)

const fc_reduction* fc_reduction_named(const char* name)
{
    return &REDUCTIONS[fc_choice_index(fc_reduction_name, name)];
}

fc_reducer* fc_link_reducer_create(fc_pool* pool, const fbmcclip_link* link)
{
    fc_reducer* reducer = link->reduction->create(pool, link);
    return link->predistorts
               ? fc_reducers_in_series(pool, fc_predistorter_create(pool, link), reducer)
               : reducer;
}

fc_sampling fc_clipping_rate(const fbmcclip_link* link)
{
    const fc_sampling sent = { .oversampling = (size_t)link->config.oversampling };
    return link->reduction->distorts && !link->reduction->clips_samples ? fc_clip_sampling(link)
                                                                        : sent;
}

void fc_reset_nothing(fc_reducer* self, uint64_t index)
{
    (void)self;
    (void)index;
}

static fc_symbol pass(fc_reducer* self, fc_symbol symbol)
{
    (void)self;
    return symbol;
}

fc_reducer* fc_passing_reducer_create(fc_pool* pool, const fbmcclip_link* link)
{
    (void)link;
    const fc_reducer reducer = { 0, fc_reset_nothing, pass };
    return FC_KEEP(pool, reducer);
}

typedef struct {
    fc_reducer base;
    fc_reducer* first;
    fc_reducer* second;
    size_t filling; ///< Steps until the first symbol has come through `first`.
} series;

static void reset_series(fc_reducer* reducer, uint64_t index)
{
    series* self = (series*)reducer;
    self->first->reset(self->first, index);
    self->second->reset(self->second, index);
    self->filling = self->first->delay;
}

static fc_symbol step_series(fc_reducer* reducer, fc_symbol symbol)
{
    series* self = (series*)reducer;
    symbol = self->first->step(self->first, symbol);
    if (self->filling == 0)
        return self->second->step(self->second, symbol);
    self->filling--;
    return symbol;
}

fc_reducer* fc_reducers_in_series(fc_pool* pool, fc_reducer* first, fc_reducer* second)
{
    if (!first || !second)
        return NULL;
    const series self = {
        { first->delay + second->delay, reset_series, step_series }, first, second, first->delay
    };
    return FC_KEEP(pool, self);
}
