// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/loop.h"

#include "distortion/clipper.h"
#include "receiver/method.h"

#include <math.h>
#include <string.h>

static size_t ring_size(const fc_loop* loop) { return loop->look_back + 1 + loop->look_ahead; }

static fc_frame* frame_at(const fc_loop* loop, uint64_t index)
{
    return &loop->frames[index % ring_size(loop)];
}

static void calibrate(fc_loop* loop, float clip_ratio)
{
    loop->calibration =
        fc_bussgang_calibrate(loop->link, loop->replay, clip_ratio, loop->corrected);
    loop->calibrated_at = clip_ratio;
}

static void run_decoder(fc_loop* loop, fc_frame* frame, const fc_feedback* soft, uint8_t* bits)
{
    (void)frame;
    fc_decoder_run(loop->decoder, soft, bits);
}

fc_loop*
fc_loop_create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    fc_loop* loop = FC_NEW(pool, fc_loop, 1);
    fc_reducer* replay = fc_replay_create(pool, link);
    if (!loop || !replay)
        return NULL;
    const size_t reach =
        fc_max(replay->delay, fc_divide_up(link->tail_samples, link->symbol_samples));
    *loop = (fc_loop){
        .link = link,
        .method = fc_method_named(config->method),
        .iterations = (size_t)config->iterations,
        .tolerance = config->tolerance,
        .demapping = (fc_demapping)fc_choice_index(fc_demapping_name, config->demapping),
        .feedback = (fc_feedback)fc_choice_index(fc_feedback_name, config->feedback),
        .replay = replay,
        .workspaces = fc_workspaces_create(pool, link),
        .decode = run_decoder,
        .corrected = FC_NEW(pool, fc_complex, link->frame_points),
        .precisions = FC_NEW(pool, float, link->frame_points),
        .look_back = fc_divide_up(fc_max(reach, fc_echo_reach(link)), link->frame_symbols),
        .look_ahead = fc_divide_up(reach, link->frame_symbols),
    };
    fc_demapper_init(&loop->demapper, &link->constellation, link->frame_points);
    loop->front_end = fc_front_end_create(pool, link, config->equalizer, loop->look_ahead + 1);
    loop->decoder = fc_decoder_create(pool, link, &loop->demapper);
    loop->frames = fc_frames_create(pool, link, loop->demapper.llr_count, ring_size(loop));
    if (!loop->workspaces || !loop->corrected || !loop->precisions || !loop->front_end ||
        !loop->decoder || !loop->frames)
        return NULL;
    calibrate(loop, fc_clip_ratio(link->config.clip_db));
    return loop;
}

void fc_loop_reset(fc_loop* loop)
{
    fc_front_end_reset(loop->front_end);
    loop->arrived = loop->delivered = 0;
}

void fc_loop_admit(fc_loop* loop)
{
    fc_frame* frame = frame_at(loop, loop->arrived++);
    frame->clip_ratio = fc_front_end_clip_ratio(loop->front_end);
    if (frame->clip_ratio != loop->calibrated_at)
        calibrate(loop, frame->clip_ratio);
    frame->sent = loop->calibration;
    frame->decodings = 0;
    frame->guesser = NULL;
    fc_front_end_take_frame(loop->front_end, frame);
}

bool fc_loop_is_full(const fc_loop* loop)
{
    return loop->arrived - loop->delivered > loop->look_ahead;
}

static uint64_t oldest_frame(const fc_loop* loop)
{
    return loop->delivered > loop->look_back ? loop->delivered - loop->look_back : 0;
}

fc_symbol fc_loop_guess_at(const fc_loop* loop, int64_t index)
{
    const size_t symbols = loop->link->frame_symbols;
    const uint64_t number = (uint64_t)index / symbols;
    if (index < 0 || number < oldest_frame(loop) || number >= loop->arrived)
        return (fc_symbol){ NULL, frame_at(loop, loop->arrived - 1)->clip_ratio };
    const fc_frame* frame = frame_at(loop, number);
    const size_t first = (uint64_t)index % symbols * loop->link->carriers;
    return (fc_symbol){ frame->guesser ? frame->guess + first : NULL, frame->clip_ratio };
}

fc_observation fc_loop_observation(const fc_loop* loop, const fc_frame* frame)
{
    const bool has_priors = loop->method->uses_priors && frame->guesser == loop->method;
    return (fc_observation){ loop->corrected,
                             loop->precisions,
                             has_priors ? frame->priors : NULL,
                             loop->link->frame_points };
}

float* fc_loop_decode(fc_loop* loop, fc_frame* frame, const fc_feedback* soft, uint8_t* bits)
{
    float* odds = fc_decoder_odds(loop->decoder);
    FC_LOOP(fc_demap)(&loop->demapper, loop->demapping, fc_loop_observation(loop, frame), odds);
    loop->decode(loop, frame, soft, bits);
    frame->decodings++;
    if (soft && loop->method->uses_priors) {
        FC_LOOP(fc_llrs_from_odds)(odds, frame->priors, loop->demapper.llr_count);
        frame->guesser = loop->method;
    }
    return odds;
}

/// The first pass treats all the distortion as noise.
static void start_uncorrected(fc_loop* loop, const fc_frame* frame)
{
    const size_t count = loop->link->frame_points;
    const float signal = fc_norm(frame->sent.gain);
    const fc_powers_seen powers = { signal, signal, frame->sent.distortion };
    FC_LOOP(fc_scale)(frame->observed, 1 / frame->sent.gain, loop->corrected, count);
    FC_LOOP(fc_frame_precisions)(frame, powers, loop->precisions, count);
}

static void guess(fc_loop* loop, fc_frame* frame, uint8_t* bits)
{
    loop->method->guess(loop, frame, bits);
    frame->guesser = loop->method;
}

static void guess_first(fc_loop* loop, fc_frame* frame)
{
    if (frame->guesser != loop->method) {
        start_uncorrected(loop, frame);
        guess(loop, frame, NULL);
    }
}

/// Leaves the last correction to be decoded.
static void iterate(fc_loop* loop, fc_frame* frame, bool has_neighbors)
{
    for (uint64_t index = oldest_frame(loop); has_neighbors && index < loop->arrived; index++)
        guess_first(loop, frame_at(loop, index));
    guess_first(loop, frame);

    void* workspace = loop->workspaces[fc_method_index(loop->method)];
    if (loop->method->uses_priors) // The neighbors have overwritten what these start from.
        start_uncorrected(loop, frame);
    float figure = 1;
    for (size_t iteration = 0;; iteration++) {
        const float previous = figure;
        if (loop->method->correct)
            figure = loop->method->correct(loop, frame, workspace, iteration == 0);
        else
            figure = fc_guess_power(loop, frame);
        if (iteration + 1 == loop->iterations || fabsf(figure - previous) < loop->tolerance)
            return;
        guess(loop, frame, NULL);
    }
}

void fc_loop_deliver(fc_loop* loop, uint8_t* bits, fc_complex* symbols)
{
    const fc_method* method = loop->method;
    fc_frame* frame = frame_at(loop, loop->delivered);
    const bool iterates = method->guess && loop->iterations > 0 &&
                          (loop->link->reduction->distorts || method->uses_priors);
    const bool has_neighbors = iterates && method->correct &&
                               (loop->look_ahead > 0 || (method->cancels_leakage && frame->leaks));
    if (iterates) {
        iterate(loop, frame, has_neighbors);
    } else {
        frame->guesser = NULL;
        start_uncorrected(loop, frame);
    }
    if (has_neighbors)
        guess(loop, frame, bits);
    else
        fc_loop_decode(loop, frame, NULL, bits);
    if (symbols)
        memcpy(symbols, loop->corrected, loop->link->frame_points * sizeof *symbols);
    loop->delivered++;
}
