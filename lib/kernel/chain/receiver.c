// SPDX-License-Identifier: GPL-3.0-or-later
// The public receiver of streams.
#include "chain/receiver.h"

#include "chain/stream_learner.h"
#include "link/levels.h"
#include "simd/denormals.h"

#include <string.h>

struct fbmcclip_receiver {
    fc_pool* pool;
    const fbmcclip_link* link;
    fc_model* model;
    fc_loop* loop;
    fc_passes passes;
    fc_levels levels;  ///< As last set.
    uint64_t position; ///< Samples in this burst.

    // Both NULL unless it learns the amplifier:
    fc_estimator* estimator;
    fc_stream_learner* learner;
};

static void set_taps(const fbmcclip_receiver* self, fbmcclip_taps taps)
{
    if (self->learner)
        fc_stream_learner_set_taps(self->learner, taps);
    else
        fc_front_end_set_taps(fc_loop_front_end(self->loop), taps);
}

static fbmcclip_receiver* create(fc_pool* pool,
                                 const fbmcclip_link* link,
                                 const fbmcclip_receiver_config* config,
                                 fc_decoder_probe probe)
{
    if (!link)
        return NULL;
    const fc_levels levels = fc_levels_of(link);
    const fc_model_config known = fc_receiver_model(link, config);
    fbmcclip_receiver self = {
        pool, link, fc_model_create(pool, &known), .passes = fc_passes_of(config), .levels = levels
    };
    if (fc_learns_amplifier(config))
        self.estimator =
            fc_estimator_create(pool, (fc_estimator_config){ levels.saturation_ratio });
    fc_repair_config repair = fc_repair_config_of(link, config, self.model);
    repair.siso.probe = probe;
    repair.estimator = self.estimator;
    self.loop = fc_loop_create(pool, &repair, levels);
    self.learner = self.estimator ? fc_stream_learner_create(pool, self.loop) : NULL;
    if (fc_pool_failed(pool))
        return NULL;
    self.passes.keeps_guess = self.learner != NULL;
    fc_loop_calibrate(self.loop, levels);
    set_taps(&self, config->channel_taps);
    fc_front_end_set_noise(fc_loop_front_end(self.loop), config->noise_power);
    return FC_KEEP(pool, self);
}

fbmcclip_status fc_receiver_create(const fbmcclip_link* link,
                                   const fbmcclip_receiver_config* config,
                                   fc_decoder_probe probe,
                                   fbmcclip_receiver** receiver)
{
    *receiver = NULL;
    fbmcclip_receiver_config checked = *config;
    FC_TRY(fc_receiver_check(link, &checked));
    fc_pool* pool = fc_pool_create();
    *receiver = create(pool, fc_link_copy(pool, link), &checked, probe);
    return fc_pool_settle(pool, *receiver);
}

fbmcclip_status fbmcclip_receiver_create(const fbmcclip_link* link,
                                         const fbmcclip_receiver_config* config,
                                         fbmcclip_receiver** receiver)
{
    return fc_receiver_create(link, config, (fc_decoder_probe){ 0 }, receiver);
}

void fbmcclip_receiver_destroy(fbmcclip_receiver* receiver)
{
    if (receiver)
        fc_pool_destroy(receiver->pool);
}

/// Writes the points of the frame just delivered, as the frame `index` of `symbols` unless that is
/// NULL, and learns from it.
static void finish_frame(const fbmcclip_receiver* self, fc_complex* symbols, size_t index)
{
    const fc_observation corrected = fc_loop_latest(self->loop).corrected;
    if (symbols)
        memcpy(
            symbols + index * corrected.count, corrected.points, corrected.count * sizeof *symbols);
    if (self->learner)
        fc_stream_learner_observe(self->learner, self->levels);
}

size_t fbmcclip_receiver_execute(fbmcclip_receiver* receiver,
                                 const fbmcclip_complex* samples,
                                 size_t count,
                                 uint8_t* bits,
                                 fbmcclip_complex* symbols)
{
    const fbmcclip_link* link = receiver->link;
    const uint64_t mode = fc_denormals_flush();
    size_t frames = 0;
    for (size_t at = 0, piece = 0; at < count; at += piece) {
        const size_t begun = receiver->position % fc_divisor(link->frame.samples);
        if (begun == 0 && receiver->learner)
            fc_stream_learner_begin_frame(receiver->learner,
                                          receiver->position / link->frame.samples);
        piece = fc_min(count - at, link->frame.samples - begun);
        receiver->position += piece;
        if (fc_loop_execute(receiver->loop,
                            samples + at,
                            piece,
                            receiver->passes,
                            bits + frames * link->code.info_bits))
            finish_frame(receiver, symbols, frames++);
    }
    fc_denormals_restore(mode);
    return frames;
}

size_t
fbmcclip_receiver_flush(fbmcclip_receiver* receiver, uint8_t* bits, fbmcclip_complex* symbols)
{
    const uint64_t mode = fc_denormals_flush();
    const bool is_due = fc_loop_flush(receiver->loop, receiver->passes, bits);
    if (is_due)
        finish_frame(receiver, symbols, 0);
    else
        receiver->position = 0;
    fc_denormals_restore(mode);
    return is_due;
}

void fc_receiver_variances(const fbmcclip_receiver* receiver, float* variances)
{
    const fbmcclip_link* link = receiver->link;
    const float* precisions = fc_loop_latest(receiver->loop).corrected.precisions;
    for (size_t carrier = 0; carrier < link->frame.carriers; carrier++) {
        double sum = 0;
        for (size_t at = carrier; at < link->frame.points; at += link->frame.carriers)
            sum += precisions[at] > 1 / FC_MAX_POWER ? 1 / precisions[at] : FC_MAX_POWER;
        variances[carrier] = (float)(sum / (double)link->frame.symbols);
    }
}

fbmcclip_taps fc_receiver_taps(const fbmcclip_receiver* receiver)
{
    return fc_loop_latest(receiver->loop).frame->conditions[0].taps;
}

void fbmcclip_receiver_reset(fbmcclip_receiver* receiver)
{
    fc_loop_reset(receiver->loop);
    receiver->position = 0;
}

bool fbmcclip_receiver_learned_amplifier(const fbmcclip_receiver* receiver,
                                         fbmcclip_amplifier_model* model)
{
    return receiver->estimator && fc_estimator_read(receiver->estimator, model);
}

fbmcclip_status fbmcclip_receiver_set_channel_taps(fbmcclip_receiver* receiver, fbmcclip_taps taps)
{
    FC_TRY(fc_check_taps(taps, fc_most_taps(&receiver->link->model.waveform)));
    set_taps(receiver, taps);
    return fc_ok();
}

fbmcclip_status fbmcclip_receiver_set_noise_power(fbmcclip_receiver* receiver,
                                                  fbmcclip_optional noise_power)
{
    FC_TRY(fc_setting_check(fc_receiver_settings, "noise_power", &noise_power));
    fc_front_end_set_noise(fc_loop_front_end(receiver->loop), noise_power);
    return fc_ok();
}

static fbmcclip_status set_level(fbmcclip_receiver* receiver, fc_level level, double value)
{
    FC_TRY(fc_levels_set(&receiver->levels, level, value));
    fc_front_end_set_levels(fc_loop_front_end(receiver->loop), receiver->levels);
    return fc_ok();
}

void fc_receiver_set_amplifier(fbmcclip_receiver* receiver, const fc_amplifier_config* amplifier)
{
    fc_loop_pause(receiver->loop);
    fc_model_set_amplifier(receiver->model, amplifier, &receiver->levels);
    fc_front_end_set_levels(fc_loop_front_end(receiver->loop), receiver->levels);
}

fbmcclip_status fbmcclip_receiver_set_clip_db(fbmcclip_receiver* receiver, double clip_db)
{
    return set_level(receiver, FC_CLIP_DB, clip_db);
}

fbmcclip_status fbmcclip_receiver_set_bound(fbmcclip_receiver* receiver, double bound)
{
    return set_level(receiver, FC_BOUND, bound);
}

fbmcclip_status fbmcclip_receiver_set_input_backoff_db(fbmcclip_receiver* receiver,
                                                       double input_backoff_db)
{
    return set_level(receiver, FC_INPUT_BACKOFF_DB, input_backoff_db);
}

fbmcclip_status fbmcclip_receiver_set_method(fbmcclip_receiver* receiver, const char* method)
{
    if (receiver->learner)
        FC_TRY(fc_check_learning_method(receiver->link, method));
    return fc_passes_set_method(&receiver->passes, receiver->link, method);
}

fbmcclip_status fbmcclip_receiver_set_iterations(fbmcclip_receiver* receiver, int64_t iterations)
{
    return fc_passes_set_iterations(&receiver->passes, iterations);
}
