// SPDX-License-Identifier: GPL-3.0-or-later
#include "chain/stream_learner.h"

#include <string.h>

struct fc_stream_learner {
    fc_loop* loop;
    size_t most_taps, spacing;
    fc_complex *given, *joined; ///< The channel's taps, and the same behind the response.
    size_t given_count;
    fc_response response;
    bool is_outdated; ///< Whether the loop has a newer one.

    fc_response* undone; ///< A ring, with that of each frame that has begun and is not delivered.
    size_t frames;
};

fc_stream_learner* fc_stream_learner_create(fc_pool* pool, fc_loop* loop)
{
    if (!loop)
        return NULL;
    const fc_waveform_config* waveform = &fc_loop_model(loop)->config.waveform;
    const fc_window* window = fc_loop_window(loop);
    const size_t most_taps = fc_most_taps(waveform);
    const size_t frames =
        window->size + fc_divide_up(fc_echo_reach(waveform), window->shape.symbols) + 1;
    const fc_stream_learner self = {
        .loop = loop,
        .most_taps = most_taps,
        .spacing = fc_response_spacing(waveform),
        .given = FC_NEW(pool, fc_complex, most_taps),
        .joined = FC_NEW(pool, fc_complex, most_taps),
        .response = fc_loop_response(loop),
        .undone = FC_NEW(pool, fc_response, frames),
        .frames = frames,
    };
    return FC_KEEP(pool, self);
}

/// Taps beyond the most that the equalizer takes are cut off.
static void join(const fc_stream_learner* self)
{
    const fc_response response = self->response;
    const size_t reach = response.taps[0] == 0 ? 0 : FC_RESPONSE_TAPS * self->spacing;
    const size_t count = fc_min(self->given_count + reach, self->most_taps);
    fc_complex first = response.gain;
    memset(self->joined, 0, count * sizeof *self->joined);
    for (size_t tap = 0, delay = self->spacing; tap < FC_RESPONSE_TAPS && delay < count;
         tap++, delay += self->spacing) {
        const fc_complex gain = response.gain * response.taps[tap];
        fc_simd(fc_add_scaled)(
            self->given, gain, self->joined + delay, fc_min(self->given_count, count - delay));
        first -= gain;
    }
    fc_simd(fc_add_scaled)(self->given, first, self->joined, self->given_count);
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

void fc_stream_learner_begin_frame(fc_stream_learner* learner, uint64_t number)
{
    if (learner->is_outdated) {
        learner->response = fc_loop_response(learner->loop);
        learner->is_outdated = false;
        join(learner);
    }
    learner->undone[number % fc_divisor(learner->frames)] = learner->response;
}

void fc_stream_learner_observe(fc_stream_learner* learner, fc_levels levels)
{
    fc_loop* loop = learner->loop;
    const uint64_t number = fc_loop_window(loop)->current - 1;
    const fc_response undone = learner->undone[number % fc_divisor(learner->frames)];
    if (fc_loop_learn_behind(loop, fc_loop_latest(loop).is_done, undone))
        learner->is_outdated |= fc_loop_update(loop, levels);
}
