// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/loop.h"

#include "distortion/clipper.h"
#include "receiver/method.h"

#include <string.h>

static size_t ring_size(const fc_loop* loop) { return 2 * loop->look_ahead + 1; }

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

fc_loop*
fc_loop_create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    fc_loop* loop = FC_NEW(pool, fc_loop, 1);
    fc_reducer* replay = fc_replay_create(pool, link);
    if (!loop || !replay)
        return NULL;
    loop->link = link;
    loop->method = fc_method_named(config->method);
    loop->iterations = (size_t)config->iterations;
    loop->tolerance = config->tolerance;
    loop->demapping = (fc_demapping)fc_choice_index(fc_demapping_name, config->demapping);
    loop->replay = replay;
    loop->look_ahead = fc_divide_up(replay->delay, link->frame_symbols);

    const fc_feedback feedback = (fc_feedback)fc_choice_index(fc_feedback_name, config->feedback);
    fc_demapper_init(&loop->demapper, &link->constellation, link->frame_points);
    loop->decoder = fc_decoder_create(pool, link, &loop->demapper, feedback);
    loop->corrected = FC_NEW(pool, fc_complex, link->frame_points);
    loop->precisions = FC_NEW(pool, float, link->frame_points);
    loop->frames = fc_frames_create(pool, link, ring_size(loop));
    if (!loop->decoder || !loop->corrected || !loop->precisions || !loop->frames)
        return NULL;
    calibrate(loop, fc_clip_ratio(link->config.clip_db));
    return loop;
}

void fc_loop_reset(fc_loop* loop) { loop->arrived = loop->delivered = 0; }

fc_frame* fc_loop_admit(fc_loop* loop, float clip_ratio)
{
    if (clip_ratio != loop->calibrated_at)
        calibrate(loop, clip_ratio);
    fc_frame* frame = frame_at(loop, loop->arrived++);
    frame->clip_ratio = clip_ratio;
    frame->sent = loop->calibration;
    frame->has_guess = false;
    return frame;
}

bool fc_loop_is_full(const fc_loop* loop)
{
    return loop->arrived - loop->delivered > loop->look_ahead;
}

void fc_loop_replay(fc_loop* loop, fc_complex* replayed)
{
    fc_reducer* replay = loop->replay;
    const size_t symbols = loop->link->frame_symbols, carriers = loop->link->carriers;
    const uint64_t first = loop->delivered * symbols, due = first + replay->delay;
    const uint64_t start = first > replay->delay ? first - replay->delay : 0;
    fc_symbol symbol = { 0 };
    replay->reset(replay, start);
    for (uint64_t index = start; index < due + symbols; index++) {
        symbol.points = NULL; // After the end of the burst.
        if (index / symbols < loop->arrived) {
            const fc_frame* frame = frame_at(loop, index / symbols);
            symbol = (fc_symbol){ frame->guess + index % symbols * carriers, frame->clip_ratio };
        }
        const fc_symbol out = replay->step(replay, symbol);
        if (index >= due)
            memcpy(replayed + (index - due) * carriers, out.points, carriers * sizeof *replayed);
    }
}

/// The first pass treats all the distortion as noise.
static void start_uncorrected(fc_loop* loop, const fc_frame* frame)
{
    const size_t count = loop->link->frame_points;
    FC_LOOP(fc_scale)(frame->observed, 1 / frame->sent.gain, loop->corrected, count);
    FC_LOOP(fc_frame_precisions)(frame, frame->sent.distortion, loop->precisions, count);
}

/// Demaps and decodes. Renews the frame's guess if asked to, and writes its bits unless NULL.
static void decode(fc_loop* loop, fc_frame* frame, bool guess, uint8_t* bits)
{
    const size_t count = loop->link->frame_points;
    const fc_observation seen = { loop->corrected, loop->precisions, NULL, count };
    float* odds = fc_decoder_odds(loop->decoder);
    FC_LOOP(fc_demap)(&loop->demapper, loop->demapping, seen, odds);
    fc_decoder_run(loop->decoder, guess, bits);
    if (guess)
        FC_LOOP(fc_soft_map)(&loop->demapper, odds, frame->guess, count);
    frame->has_guess = guess;
}

/// Gives a first guess to the frame at hand and to each neighbor that has none.
static void guess_around(fc_loop* loop)
{
    const uint64_t first = loop->delivered - fc_min(loop->delivered, loop->look_ahead);
    for (uint64_t index = first; index < loop->arrived; index++) {
        fc_frame* frame = frame_at(loop, index);
        if (!frame->has_guess) {
            start_uncorrected(loop, frame);
            decode(loop, frame, true, NULL);
        }
    }
}

/// Leaves the last correction to be decoded.
static void iterate(fc_loop* loop, fc_frame* frame)
{
    guess_around(loop);
    fc_complex gain = 1;
    for (size_t iteration = 1;; iteration++) {
        const fc_complex previous = gain;
        gain = loop->method->correct(loop, frame);
        if (iteration == loop->iterations || cabsf(gain - previous) < loop->tolerance)
            return;
        decode(loop, frame, true, NULL);
    }
}

void fc_loop_deliver(fc_loop* loop, uint8_t* bits, fc_complex* symbols)
{
    fc_frame* frame = frame_at(loop, loop->delivered);
    const bool corrects =
        loop->method->correct && loop->iterations > 0 && loop->link->reduction->distorts;
    if (corrects)
        iterate(loop, frame);
    else
        start_uncorrected(loop, frame);
    decode(loop, frame, corrects && loop->look_ahead > 0, bits);
    if (symbols)
        memcpy(symbols, loop->corrected, loop->link->frame_points * sizeof *symbols);
    loop->delivered++;
}
