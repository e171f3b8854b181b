// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/loop.h"

#include "methods/interference.h"
#include "receiver/method.h"
#include "receiver/receiver_settings.h"

#include <math.h>
#include <string.h>

static const char* const SHRINKAGES[] = { "auto", "none", "power", "gain" };
FC_DEFINE_CHOICES(fc_shrinkage_name, SHRINKAGES, SHRINKAGES[index])

static const char* const INTERFERENCES[] = { "auto", "keep", "cancel" };
FC_DEFINE_CHOICES(fc_interference_name, INTERFERENCES, INTERFERENCES[index])

static fc_frame* frame_at(const fc_loop* loop, uint64_t index)
{
    return &loop->frames[index % loop->frame_count];
}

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
    const size_t handed_over = config->threads > 1 ? (size_t)config->threads : 0;
    loop->frame_count = loop->look_back + 1 + loop->look_ahead + handed_over;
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
    fc_frame* frame = frame_at(loop, loop->arrived++);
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

static uint64_t oldest_frame(const fc_loop* loop)
{
    return loop->delivered > loop->look_back ? loop->delivered - loop->look_back : 0;
}

fc_symbol fc_loop_guess_at(const fc_loop* loop, int64_t index)
{
    const size_t symbols = loop->link->frame_symbols;
    const uint64_t number = (uint64_t)index / symbols;
    if (index < 0 || number < oldest_frame(loop) || number >= loop->arrived)
        return (fc_symbol){ NULL, frame_at(loop, loop->arrived - 1)->levels };
    const fc_frame* frame = frame_at(loop, number);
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
        fc_simd(fc_llrs_from_odds)(odds, frame->priors, loop->demapper.llr_count);
        frame->guesser = loop->method;
    }
    return odds;
}

static fc_complex divisor_of(const fc_loop* loop, const fc_frame* frame)
{
    const fc_complex gain = frame->sent.gain;
    if (loop->shrinkage == FC_SHRINKAGE_GAIN || loop->method->demap)
        return gain;
    const float power =
        loop->shrinkage == FC_SHRINKAGE_POWER ? fc_norm(gain) + frame->sent.distortion : 1;
    return sqrtf(power) * gain / cabsf(gain);
}

/// The first pass treats all the distortion as noise.
static void start_uncorrected(fc_loop* loop, const fc_frame* frame)
{
    const size_t count = loop->link->frame_points;
    const float signal = fc_norm(frame->sent.gain);
    const fc_powers_seen powers = { signal, signal, frame->sent.distortion };
    fc_simd(fc_scale)(frame->observed, 1 / divisor_of(loop, frame), loop->corrected, count);
    fc_simd(fc_frame_precisions)(frame, powers, loop->precisions, count);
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

/// Returns the figure that settles.
static float correct(fc_loop* loop, const fc_frame* frame, bool is_first)
{
    const fc_method* method = loop->method;
    const bool cancels_after = fc_loop_cancels(loop, frame) && !method->cancels_leakage;
    const bool corrects = method->correct && (loop->link->distorts || method->uses_priors);
    const float figure =
        corrects ? method->correct(loop, frame, is_first) : fc_guess_power(loop, frame);
    if (cancels_after && !corrects)
        start_uncorrected(loop, frame);
    if (cancels_after) {
        fc_cancel_leakage(loop, frame);
        fc_trust_cancellation(loop, frame);
    }
    return figure;
}

static bool iterates(const fc_loop* loop, const fc_frame* frame)
{
    const bool repairs = loop->method->correct && loop->link->distorts;
    return loop->iterations > 0 &&
           (repairs || loop->method->uses_priors || fc_loop_cancels(loop, frame));
}

static bool needs_neighbors(const fc_loop* loop, const fc_frame* frame)
{
    return fc_loop_cancels(loop, frame) || (loop->method->correct && loop->look_ahead > 0);
}

static void prepare_corrections(fc_loop* loop, fc_frame* frame)
{
    const bool has_neighbors = needs_neighbors(loop, frame),
               is_fresh = frame->guesser != loop->method;
    for (uint64_t index = oldest_frame(loop); has_neighbors && index < loop->arrived; index++)
        guess_first(loop, frame_at(loop, index));
    guess_first(loop, frame);

    // The neighbors, another loop or an estimate of the variances may have replaced the first pass.
    if (loop->method->uses_priors && (has_neighbors || !is_fresh || loop->estimator))
        start_uncorrected(loop, frame);
}

/// Leaves the last correction to be decoded.
static void iterate(fc_loop* loop, fc_frame* frame)
{
    prepare_corrections(loop, frame);
    float figure = 1;
    for (size_t iteration = 0;; iteration++) {
        const float previous = figure;
        figure = correct(loop, frame, iteration == 0);
        if (iteration + 1 == loop->iterations || fabsf(figure - previous) < loop->tolerance)
            return;
        guess(loop, frame, NULL);
    }
}

void fc_loop_decode_uncorrected(fc_loop* loop, uint8_t* bits)
{
    fc_frame* frame = frame_at(loop, loop->delivered);
    frame->guesser = NULL;
    start_uncorrected(loop, frame);
    fc_loop_decode(loop, frame, NULL, bits);
}

void fc_loop_guess_uncorrected(fc_loop* loop, uint8_t* bits)
{
    fc_frame* frame = frame_at(loop, loop->delivered);
    frame->guesser = NULL;
    start_uncorrected(loop, frame);
    guess(loop, frame, bits);
}

void fc_loop_deliver(fc_loop* loop, uint8_t* bits)
{
    fc_frame* frame = frame_at(loop, loop->delivered);
    if (iterates(loop, frame)) {
        iterate(loop, frame);
        if (needs_neighbors(loop, frame))
            guess(loop, frame, bits);
        else
            fc_loop_decode(loop, frame, NULL, bits);
    } else {
        fc_loop_decode_uncorrected(loop, bits);
    }
    loop->delivered++;
}

bool fc_loop_guess_ahead(fc_loop* loop)
{
    const fc_frame* frame = frame_at(loop, loop->delivered);
    const bool needs = iterates(loop, frame) && needs_neighbors(loop, frame);
    if (needs && fc_loop_is_full(loop)) // Or the newest frame is in reach of an earlier one.
        guess_first(loop, frame_at(loop, loop->arrived - 1));
    return needs;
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
    fc_front_end_share(loop->front_end, frame_at(other, other->delivered), other->front_end);
}

bool fc_loop_correct_until(fc_loop* loop, uint8_t* bits, fc_judge judge)
{
    fc_frame* frame = frame_at(loop, loop->delivered);
    if (!iterates(loop, frame))
        return false;
    prepare_corrections(loop, frame);
    for (size_t iteration = 0; iteration < loop->iterations; iteration++) {
        correct(loop, frame, iteration == 0);
        guess(loop, frame, bits);
        if (judge.holds(judge.context))
            return true;
    }
    return false;
}

const fc_complex* fc_loop_soft_points(fc_loop* loop)
{
    fc_frame* frame = frame_at(loop, loop->delivered);
    guess_first(loop, frame);
    return frame->guess;
}

void fc_loop_rewind(fc_loop* loop) { loop->arrived = loop->delivered; }

void fc_loop_accept(fc_loop* loop, const fc_complex* points)
{
    fc_frame* frame = frame_at(loop, loop->delivered++);
    memcpy(frame->guess, points, loop->link->frame_points * sizeof *points);
    frame->guesser = loop->method;
    frame->levels = loop->calibrated_for;
    fc_loop_rewind(loop);
}
