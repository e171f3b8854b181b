// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/loop.h"

#include "methods/interference.h"
#include "receiver/method.h"
#include "receiver/receiver_settings.h"

#include <string.h>

static const char* const SHRINKAGES[] = { "auto", "none", "power", "gain" };
FC_DEFINE_CHOICES(fc_shrinkage_name, SHRINKAGES, SHRINKAGES[index])

static const char* const INTERFERENCES[] = { "auto", "keep", "cancel" };
FC_DEFINE_CHOICES(fc_interference_name, INTERFERENCES, INTERFERENCES[index])

void fc_loop_calibrate(fc_loop* loop, fc_levels levels)
{
    if (fc_levels_equal(levels, loop->calibrated_for))
        return;
    const fc_calibration run = {
        loop->link, loop->replay, fc_calibration_symbols(loop->link), loop->corrected
    };
    loop->calibration = fc_calibrate(run, levels, loop->centroids);
    loop->calibrated_for = levels;
}

static fc_shrinkage shrinkage_of(const fbmcclip_link* link, const char* name)
{
    const fc_shrinkage chosen = (fc_shrinkage)fc_choice_index(fc_shrinkage_name, name);
    if (chosen != FC_SHRINKAGE_AUTO)
        return chosen;
    return link->reduction->bounds_points ? FC_SHRINKAGE_NONE : FC_SHRINKAGE_GAIN;
}

static void run_decoder(fc_loop* loop, fc_frame* frame, const fc_feedback* soft, uint8_t* bits)
{
    (void)frame;
    fc_decoder_run(loop->decoder, soft, bits);
}

static bool create_decoders(fc_loop* loop, fc_pool* pool, fc_decoding decoding)
{
    if (loop->variance >= FC_VARIANCE_DDM) {
        loop->estimator = fc_variance_estimator_create(
            pool, loop->link, &loop->demapper, loop->variance, &decoding);
        if (!loop->estimator)
            return false;
    }
    loop->decoder = fc_decoder_create(pool, loop->link, &loop->demapper, decoding);
    return loop->decoder;
}

fc_loop* fc_loop_create_tools(fc_pool* pool,
                              const fbmcclip_link* link,
                              const fbmcclip_receiver_config* config)
{
    fc_loop* loop = FC_NEW(pool, fc_loop, 1);
    fc_reducer* replay = fc_replay_create(pool, link);
    if (!loop || !replay)
        return NULL;
    // Each round reaches further, but a pulse's ends are so weak that two rounds' reach is enough.
    const size_t overlapping = fc_reach(fc_link_geometry(link));
    const size_t context = fc_min(replay->delay, 2 * overlapping),
                 reach = fc_max(context, overlapping);
    *loop = (fc_loop){
        .link = link,
        .method = fc_method_named(config->method),
        .iterations = (size_t)config->iterations,
        .tolerance = config->tolerance,
        .demapping = (fc_demapping)fc_choice_index(fc_demapping_name, config->demapping),
        .feedback = (fc_feedback)fc_choice_index(fc_feedback_name, config->feedback),
        .shrinkage = shrinkage_of(link, config->shrinkage),
        .variance = (fc_variance)fc_choice_index(fc_variance_name, config->variance),
        .interference =
            (fc_interference)fc_choice_index(fc_interference_name, config->interference),
        .training_frames = (uint64_t)config->training_frames,
        .replay = replay,
        .context = context,
        .canceler = fc_canceler_create(pool, link),
        .workspaces = fc_workspaces_create(pool, link),
        .decode = run_decoder,
        .corrected = FC_NEW(pool, fc_complex, link->frame_points),
        .precisions = FC_NEW(pool, float, link->frame_points),
        .look_back = fc_divide_up(fc_max(reach, fc_echo_reach(link)), link->frame_symbols),
        .look_ahead = fc_divide_up(reach, link->frame_symbols),
    };
    fc_demapper_init(&loop->demapper, &link->constellation, link->frame_points);
    loop->front_end = fc_front_end_create(pool, link, config, loop->look_ahead + 1);
    loop->frame_count = loop->look_back + 1 + loop->look_ahead + fc_frames_out(config);
    if (!loop->workspaces || !loop->corrected || !loop->precisions || !loop->front_end ||
        !loop->canceler || !create_decoders(loop, pool, fc_decoding_of(config)))
        return NULL;
    return loop;
}

fc_loop*
fc_loop_create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    fc_loop* loop = fc_loop_create_tools(pool, link, config);
    if (!loop)
        return NULL;
    loop->frames = fc_frames_create(pool, link, loop->demapper.llr_count, loop->frame_count);
    if (!loop->frames)
        return NULL;
    fc_loop_calibrate(loop, fc_levels_of(link));
    return loop;
}

void fc_loop_reset(fc_loop* loop)
{
    fc_front_end_reset(loop->front_end);
    loop->arrived = loop->delivered = 0;
}

void fc_loop_admit(fc_loop* loop)
{
    fc_frame* frame = fc_loop_frame(loop, loop->arrived++);
    frame->levels = fc_front_end_levels(loop->front_end);
    fc_loop_calibrate(loop, frame->levels);
    frame->sent = loop->calibration;
    frame->decodings = 0;
    frame->guesser = NULL;
    fc_front_end_take_frame(loop->front_end, frame);
    if (loop->variance == FC_VARIANCE_NOISE_ONLY)
        fc_ignore_leakage(loop->link, frame);
}

bool fc_loop_is_full(const fc_loop* loop)
{
    return loop->arrived - loop->delivered > loop->look_ahead;
}

fc_symbol fc_loop_guess_at(const fc_loop* loop, int64_t index)
{
    const size_t symbols = loop->link->frame_symbols;
    const uint64_t number = (uint64_t)index / symbols;
    if (index < 0 || number < fc_loop_oldest(loop) || number >= loop->arrived)
        return (fc_symbol){ NULL, fc_loop_frame(loop, loop->arrived - 1)->levels };
    const fc_frame* frame = fc_loop_frame(loop, number);
    const size_t first = (uint64_t)index % symbols * loop->link->carriers;
    return (fc_symbol){ frame->guesser ? frame->guess + first : NULL, frame->levels };
}

fc_observation fc_loop_observation(const fc_loop* loop, const fc_frame* frame)
{
    const bool has_priors = loop->method->uses_priors && frame->guesser == loop->method;
    return (fc_observation){ loop->corrected,
                             loop->precisions,
                             has_priors ? frame->priors : NULL,
                             loop->link->frame_points };
}

bool fc_loop_cancels(const fc_loop* loop, const fc_frame* frame)
{
    const bool by_default =
        loop->interference == FC_INTERFERENCE_AUTO && loop->method->cancels_leakage;
    return frame->leaks && (by_default || loop->interference == FC_INTERFERENCE_CANCEL);
}

void* fc_loop_workspace(const fc_loop* loop)
{
    return loop->workspaces[fc_method_index(loop->method)];
}

float* fc_loop_demap(fc_loop* loop, const fc_frame* frame, fc_demapping demapping)
{
    float* odds = fc_decoder_odds(loop->decoder);
    if (loop->method->demap)
        loop->method->demap(loop, frame, demapping, odds);
    else
        fc_simd(fc_demap)(&loop->demapper, demapping, fc_loop_observation(loop, frame), odds);
    return odds;
}

float* fc_loop_decode(fc_loop* loop, fc_frame* frame, const fc_feedback* soft, uint8_t* bits)
{
    if (loop->estimator)
        fc_variance_estimate(
            loop->estimator, frame, loop->demapping, loop->corrected, loop->precisions);
    float* odds = fc_loop_demap(loop, frame, loop->demapping);
    loop->decode(loop, frame, soft, bits);
    frame->decodings++;
    if (soft && loop->method->uses_priors) {
        fc_priors_from_odds(&loop->demapper, odds, frame->priors);
        frame->guesser = loop->method;
    }
    return odds;
}

void fc_loop_hand_over(fc_loop* loop, fc_loop* other)
{
    other->method = loop->method;
    other->iterations = loop->iterations;
    other->frames = loop->frames;
    other->arrived = loop->arrived;
    other->delivered = loop->delivered++;
    other->calibrated_for = loop->calibrated_for;
    other->calibration = loop->calibration;
    memcpy(other->centroids, loop->centroids, sizeof loop->centroids);
    fc_front_end_share(loop->front_end, fc_loop_frame(other, other->delivered), other->front_end);
}

void fc_loop_rewind(fc_loop* loop) { loop->arrived = loop->delivered; }

void fc_loop_accept(fc_loop* loop, const fc_complex* points)
{
    fc_frame* frame = fc_loop_frame(loop, loop->delivered++);
    memcpy(frame->guess, points, loop->link->frame_points * sizeof *points);
    frame->guesser = loop->method;
    frame->levels = loop->calibrated_for;
    fc_loop_rewind(loop);
}
