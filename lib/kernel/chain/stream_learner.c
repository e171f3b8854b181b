// SPDX-License-Identifier: GPL-3.0-or-later
#include "chain/stream_learner.h"

#include <string.h>

struct fc_stream_learner {
    fc_loop* loop;
    size_t most_taps;
    fc_complex *given, *joined; ///< The channel's taps, and the same behind the response.
    size_t given_count;
    fc_path response[1 + FC_RESPONSE_TAPS];
    size_t paths;

    /// The first symbol that is equalized for the loop's estimate; UINT64_MAX until there is one.
    uint64_t current_from;
};

fc_stream_learner* fc_stream_learner_create(fc_pool* pool, fc_loop* loop)
{
    if (!loop)
        return NULL;
    const size_t most_taps = fc_most_taps(&fc_loop_model(loop)->config.waveform);
    fc_stream_learner self = {
        loop, most_taps, FC_NEW(pool, fc_complex, most_taps), FC_NEW(pool, fc_complex, most_taps)
    };
    self.paths = fc_loop_response(loop, self.response);
    return FC_KEEP(pool, self);
}

static void join(const fc_stream_learner* self)
{
    const size_t count =
        fc_min(self->given_count + self->response[self->paths - 1].delay, self->most_taps);
    memset(self->joined, 0, count * sizeof *self->joined);
    for (const fc_path* path = self->response; path < self->response + self->paths; path++)
        if (path->delay < count)
            fc_simd(fc_add_scaled)(self->given,
                                   path->gain,
                                   self->joined + path->delay,
                                   fc_min(self->given_count, count - path->delay));
    fc_front_end_set_taps(fc_loop_front_end(self->loop), (fbmcclip_taps){ self->joined, count });
}

void fc_stream_learner_set_taps(fc_stream_learner* learner, fbmcclip_taps taps)
{
    learner->given[0] = 1;
    learner->given_count = fc_max(taps.count, 1);
    if (taps.count > 0)
        memcpy(learner->given, taps.values, taps.count * sizeof *taps.values);
    join(learner);
}

void fc_stream_learner_begin_frame(fc_stream_learner* learner, uint64_t symbol)
{
    if (learner->current_from == UINT64_MAX) {
        learner->paths = fc_loop_response(learner->loop, learner->response);
        join(learner);
    }
    if (symbol == 0 || learner->current_from == UINT64_MAX)
        learner->current_from = symbol;
}

void fc_stream_learner_observe(fc_stream_learner* learner, fc_levels levels)
{
    const fc_decoded latest = fc_loop_latest(learner->loop);
    if (latest.frame->first_symbol >= learner->current_from &&
        fc_loop_learn(learner->loop, latest.is_done)) {
        fc_loop_update(learner->loop, levels);
        learner->current_from = UINT64_MAX;
    }
}
