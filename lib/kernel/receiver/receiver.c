// SPDX-License-Identifier: GPL-3.0-or-later
// The public receiver: a front end that feeds the loop.
#include "receiver/receiver.h"
#include "receiver/method.h"
#include "receiver/receiver_settings.h"
#include "simd/denormals.h"

#include <string.h>

static fbmcclip_receiver*
create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    if (!link)
        return NULL;
    fbmcclip_receiver self = { .pool = pool,
                               .link = link,
                               .loop = fc_loop_create(pool, link, config),
                               .levels = fc_levels_of(link) };
    if (!self.loop)
        return NULL;
    self.crew = config->threads > 1 ? fc_crew_create(pool, self.loop, config) : NULL;
    if (config->threads > 1 && !self.crew)
        return NULL;
    fc_front_end_set_taps(self.loop->front_end, config->channel_taps);
    fc_front_end_set_noise(self.loop->front_end, config->noise_power);
    return FC_KEEP(pool, self);
}

fbmcclip_status fbmcclip_receiver_create(const fbmcclip_link* link,
                                         const fbmcclip_receiver_config* config,
                                         fbmcclip_receiver** receiver)
{
    *receiver = NULL;
    fbmcclip_receiver_config checked = *config;
    FC_TRY(fc_receiver_check(link, &checked));
    fc_pool* pool = fc_pool_create();
    *receiver = create(pool, fc_link_copy(pool, link), &checked);
    return fc_pool_settle(pool, *receiver);
}

void fbmcclip_receiver_destroy(fbmcclip_receiver* receiver)
{
    if (receiver)
        fc_pool_destroy(receiver->pool);
}

/// Returns whether a frame came out, from this loop or none, and adds its points.
static bool take_from(fbmcclip_receiver* self, const fc_loop* loop, fc_complex* symbols)
{
    if (!loop)
        return false;
    self->latest = loop;
    if (symbols)
        memcpy(symbols, loop->corrected, self->link->frame_points * sizeof *symbols);
    return true;
}

static bool deliver(fbmcclip_receiver* self, uint8_t* bits, fc_complex* symbols)
{
    if (self->crew)
        return take_from(self, fc_crew_deliver(self->crew, bits), symbols);
    fc_loop_deliver(self->loop, bits);
    return take_from(self, self->loop, symbols);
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
    for (size_t at = 0; at < count; at += link->frame_samples) {
        fc_front_end_write(
            receiver->loop->front_end, samples + at, fc_min(count - at, link->frame_samples));
        if (fc_front_end_has_frame(receiver->loop->front_end, false))
            fc_loop_admit(receiver->loop);
        if (fc_loop_is_full(receiver->loop))
            frames += deliver(receiver,
                              bits + frames * link->info_bits,
                              symbols ? symbols + frames * link->frame_points : NULL);
    }
    fc_denormals_restore(mode);
    return frames;
}

size_t
fbmcclip_receiver_flush(fbmcclip_receiver* receiver, uint8_t* bits, fbmcclip_complex* symbols)
{
    fc_loop* loop = receiver->loop;
    const uint64_t mode = fc_denormals_flush();
    bool due = false;
    while (!due) {
        while (!fc_loop_is_full(loop) && fc_front_end_has_frame(loop->front_end, true))
            fc_loop_admit(loop);
        if (loop->delivered == loop->arrived)
            break;
        due = deliver(receiver, bits, symbols);
    }
    if (!due && receiver->crew)
        due = take_from(receiver, fc_crew_collect(receiver->crew, bits), symbols);
    if (!due)
        fbmcclip_receiver_reset(receiver);
    fc_denormals_restore(mode);
    return due;
}

void fc_receiver_variances(const fbmcclip_receiver* receiver, float* variances)
{
    const fbmcclip_link* link = receiver->link;
    const float* precisions = receiver->latest->precisions;
    for (size_t carrier = 0; carrier < link->carriers; carrier++) {
        double sum = 0;
        for (size_t at = carrier; at < link->frame_points; at += link->carriers)
            sum += precisions[at] > 1 / FC_MAX_POWER ? 1 / precisions[at] : FC_MAX_POWER;
        variances[carrier] = (float)(sum / (double)link->frame_symbols);
    }
}

fbmcclip_taps fc_receiver_taps(const fbmcclip_receiver* receiver)
{
    const fc_loop* loop = receiver->latest;
    return fc_front_end_taps(loop->front_end, (loop->delivered - 1) * loop->link->frame_symbols);
}

void fbmcclip_receiver_reset(fbmcclip_receiver* receiver)
{
    if (receiver->crew)
        fc_crew_reset(receiver->crew);
    fc_loop_reset(receiver->loop);
}

fbmcclip_status fbmcclip_receiver_set_channel_taps(fbmcclip_receiver* receiver, fbmcclip_taps taps)
{
    FC_TRY(fc_check_taps(taps, fc_most_taps(receiver->link)));
    fc_front_end_set_taps(receiver->loop->front_end, taps);
    return fc_ok();
}

fbmcclip_status fbmcclip_receiver_set_noise_power(fbmcclip_receiver* receiver,
                                                  fbmcclip_optional noise_power)
{
    FC_TRY(fc_setting_check(fc_receiver_settings, "noise_power", &noise_power));
    fc_front_end_set_noise(receiver->loop->front_end, noise_power);
    return fc_ok();
}

static fbmcclip_status set_level(fbmcclip_receiver* receiver, fc_level level, double value)
{
    FC_TRY(fc_levels_set(&receiver->levels, level, value));
    fc_front_end_set_levels(receiver->loop->front_end, receiver->levels);
    return fc_ok();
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
    FC_TRY(fc_setting_check(fc_receiver_settings, "method", &method));
    FC_TRY(fc_method_check(receiver->link, method));
    receiver->loop->method = fc_method_named(method);
    return fc_ok();
}

fbmcclip_status fbmcclip_receiver_set_iterations(fbmcclip_receiver* receiver, int64_t iterations)
{
    FC_TRY(fc_setting_check(fc_receiver_settings, "iterations", &iterations));
    receiver->loop->iterations = (size_t)iterations;
    return fc_ok();
}
