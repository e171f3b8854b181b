// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/loop.h"

#include "repair/learning.h"
#include "repair/workers.h"

#include <string.h>

struct fc_loop {
    fc_repair_config config;
    fc_front_end* front_end;
    fc_window window;
    fc_replay* replay;
    fc_workspace* workspace;
    fc_workers* workers; ///< NULL for a single thread.
    bool last_needed_neighbors;
    fc_decoded latest;
    fc_learning* learning; ///< NULL without an estimator.
    fc_window last_run;    ///< The window as it was then.
};

static fc_window window_for(fc_pool* pool, const fc_repair_config* config, size_t context)
{
    const fc_model_config* model = &config->model->config;
    const size_t reach = fc_max(context, fc_reach(fc_geometry_of(&model->waveform)));
    fc_window window = {
        .shape = config->shape,
        .look_back =
            fc_divide_up(fc_max(reach, fc_echo_reach(&model->waveform)), config->shape.symbols),
        .look_ahead = fc_divide_up(reach, config->shape.symbols),
    };
    window.size = window.look_back + 1 + window.look_ahead + fc_frames_out(config->threads);
    window.ring = fc_frames_create(pool, config->shape, model->constellation.bits, window.size);
    return window;
}

fc_loop* fc_loop_create(fc_pool* pool, const fc_repair_config* config, fc_levels levels)
{
    fc_loop* loop = FC_NEW(pool, fc_loop, 1);
    fc_replay* replay = config->model ? fc_replay_create(pool, config->model) : NULL;
    if (!replay)
        return NULL;
    fc_equalizer* equalizer =
        fc_equalizer_create(pool, config->equalizer, &config->model->config.waveform);
    fc_workspace* workspace = fc_workspace_create(pool, config, replay, equalizer);
    fc_learning* learning =
        config->estimator ? fc_learning_create(pool, config, replay, workspace) : NULL;
    const fc_window window =
        window_for(pool, config, learning ? fc_learning_context(learning) : replay->context);
    *loop = (fc_loop){
        .config = *config,
        .front_end = fc_front_end_create(
            pool, config->model, config->shape, equalizer, window.size - window.look_back),
        .window = window,
        .replay = replay,
        .workspace = workspace,
        .learning = learning,
    };
    if (fc_pool_failed(pool))
        return NULL;
    fc_front_end_set_levels(loop->front_end, levels);
    loop->workers = config->threads > 1 ? fc_workers_create(pool, config) : NULL;
    return loop;
}

void fc_loop_reset(fc_loop* loop)
{
    while (loop->workers && fc_workers_collect(loop->workers))
        continue;
    fc_front_end_reset(loop->front_end);
    loop->window.arrived = loop->window.current = 0;
}

void fc_loop_pause(fc_loop* loop)
{
    if (loop->workers)
        fc_workers_wait(loop->workers);
}

fc_front_end* fc_loop_front_end(fc_loop* loop) { return loop->front_end; }
const fc_window* fc_loop_window(const fc_loop* loop) { return &loop->window; }
fc_decoded fc_loop_latest(const fc_loop* loop) { return loop->latest; }

const fc_model* fc_loop_model(const fc_loop* loop) { return loop->replay->model; }

fc_levels fc_loop_levels(const fc_loop* loop, fc_levels levels)
{
    return loop->learning ? fc_learning_levels(loop->learning, levels) : levels;
}

fc_bussgang fc_loop_calibrate(fc_loop* loop, fc_levels levels)
{
    return fc_replay_calibrate(loop->replay, fc_loop_levels(loop, levels))->all;
}

static fc_frame* resized(const fc_window* window, uint64_t number, size_t symbols)
{
    fc_frame* frame = fc_frame_at(window, number);
    frame->symbols = symbols;
    frame->count = symbols * window->shape.carriers;
    return frame;
}

static void expect(fc_loop* self, fc_frame* frame, fc_levels levels)
{
    frame->levels = fc_loop_levels(self, levels);
    frame->sent = fc_loop_calibrate(self, levels);
}

fc_frame* fc_loop_admit(fc_loop* loop, size_t symbols)
{
    fc_frame* frame = resized(&loop->window, loop->window.arrived++, symbols);
    frame->is_fragment = false;
    expect(loop, frame, fc_front_end_levels(loop->front_end));
    frame->decodings = 0;
    frame->guesser = NULL;
    fc_front_end_take_frame(loop->front_end, frame);
    if (loop->config.siso.variance == FC_VARIANCE_NOISE_ONLY)
        fc_ignore_leakage(frame);
    return frame;
}

static fc_decoded decoded_in(const fc_workspace* workspace, const fc_window* window)
{
    const fc_frame* frame = fc_frame_at(window, window->current);
    return (fc_decoded){ frame, fc_last_demapped(workspace, frame) };
}

fc_outcome fc_loop_run(fc_loop* loop, fc_passes passes, uint8_t* bits)
{
    loop->latest = decoded_in(loop->workspace, &loop->window);
    loop->last_run = loop->window;
    const fc_outcome outcome = fc_run_passes(loop->workspace, &loop->window, passes, bits);
    loop->latest.is_done = outcome.is_done;
    return outcome;
}

static bool collect(fc_loop* self, uint8_t* bits)
{
    const fc_job* job = fc_workers_collect(self->workers);
    if (!job)
        return false;
    self->latest = decoded_in(job->workspace, &job->window);
    memcpy(bits, job->bits, self->config.siso.code.info_bits);
    return true;
}

/// If all the frames that may be are out, it collects the oldest first.
static bool hand_over(fc_loop* self, fc_passes passes, uint8_t* bits)
{
    const fc_window* window = &self->window;
    const bool needs_neighbors = fc_needs_neighbors(self->workspace, window, passes);
    if (needs_neighbors &&
        fc_window_is_full(window)) // Or the newest is in reach of an earlier one.
        fc_guess_first(self->workspace, fc_frame_at(window, window->arrived - 1), passes.method);
    const bool has_frame = fc_workers_are_busy(self->workers) && collect(self, bits);
    if (needs_neighbors || self->last_needed_neighbors)
        fc_workers_wait(self->workers);
    self->last_needed_neighbors = needs_neighbors;
    fc_workers_hand_over(self->workers, window, passes);
    return has_frame;
}

static bool deliver(fc_loop* self, fc_passes passes, uint8_t* bits)
{
    const bool has_frame = !self->workers || hand_over(self, passes, bits);
    if (!self->workers)
        fc_loop_run(self, passes, bits);
    self->window.current++;
    return has_frame;
}

bool fc_loop_execute(
    fc_loop* loop, const fc_complex* samples, size_t count, fc_passes passes, uint8_t* bits)
{
    fc_front_end_write(loop->front_end, samples, count);
    if (fc_front_end_has_frame(loop->front_end, false))
        fc_loop_admit(loop, loop->window.shape.symbols);
    return fc_window_is_full(&loop->window) && deliver(loop, passes, bits);
}

bool fc_loop_flush(fc_loop* loop, fc_passes passes, uint8_t* bits)
{
    for (;;) {
        while (!fc_window_is_full(&loop->window) && fc_front_end_has_frame(loop->front_end, true))
            fc_loop_admit(loop, loop->window.shape.symbols);
        if (loop->window.current == loop->window.arrived)
            break;
        if (deliver(loop, passes, bits))
            return true;
    }
    if (loop->workers && collect(loop, bits))
        return true;
    fc_loop_reset(loop);
    return false;
}

const fc_complex* fc_loop_guess(fc_loop* loop, const fc_method* method)
{
    fc_frame* frame = fc_frame_at(&loop->window, loop->window.current);
    fc_guess_first(loop->workspace, frame, method);
    return frame->guess;
}

void fc_loop_rewind(fc_loop* loop) { loop->window.arrived = loop->window.current; }

void fc_loop_accept(fc_loop* loop, const fc_method* method, fc_symbol sent, fc_cells cells)
{
    fc_frame* frame = resized(&loop->window, loop->window.current++, cells.symbols);
    memmove(frame->guess, sent.points, frame->count * sizeof *sent.points);
    frame->first_symbol = cells.first_symbol;
    frame->guesser = method;
    frame->conditions->levels = sent.levels;
    frame->levels = fc_loop_levels(loop, sent.levels);
    fc_loop_rewind(loop);
}

bool fc_loop_update(fc_loop* loop, fc_levels levels)
{
    if (!fc_learning_update(loop->learning, levels))
        return false;
    loop->replay = fc_learning_replay(loop->learning);
    const fc_window* window = &loop->window;
    for (uint64_t number = fc_oldest_frame(window); number < window->arrived; number++) {
        fc_frame* frame = fc_frame_at(window, number);
        if (number < window->current) {
            frame->levels = fc_loop_levels(loop, frame->conditions->levels);
        } else {
            expect(loop, frame, frame->conditions->levels);
            frame->guesser = NULL;
        }
    }
    return true;
}

fc_response fc_loop_response(const fc_loop* loop) { return fc_learning_response(loop->learning); }

bool fc_loop_learn_behind(fc_loop* loop, bool is_certain, fc_response undone)
{
    return fc_learning_observe(loop->learning, &loop->last_run, is_certain, undone);
}

bool fc_loop_learn(fc_loop* loop, bool is_certain)
{
    return fc_loop_learn_behind(loop, is_certain, fc_loop_response(loop));
}
