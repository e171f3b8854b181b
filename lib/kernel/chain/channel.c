// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/queue.h"
#include "channel/clock.h"
#include "channel/doppler.h"
#include "dsp/random.h"
#include "link/channel_settings.h"
#include "simd/denormals.h"

#include <math.h>
#include <string.h>

enum { PIECE = 4096, PAST = FC_MAX_CHANNEL_TAPS - 1 };

struct fbmcclip_channel {
    fc_tuner tuner;
    fc_pool* pool;
    const fbmcclip_link* link;
    fc_queue input; ///< The last PAST samples, so that new taps find their echoes there.
    fc_fading fading;
    size_t steady_samples;
    fc_complex sender_image;
    fc_doppler* doppler;
    fc_clock clock;
    uint64_t seed;
    uint64_t fading_state;

    fc_network network; ///< It has no sites unless the profile is a network's.

    size_t mean_count;
    size_t path_count;
    size_t tap_count;
    fc_path mean[FC_MAX_CHANNEL_TAPS];    ///< The paths without fading,
    fc_path paths[FC_MAX_CHANNEL_TAPS];   ///< as they are now,
    fc_complex taps[FC_MAX_CHANNEL_TAPS]; ///< and the same with the zeros between them.
};

fbmcclip_taps fbmcclip_channel_taps(const fbmcclip_channel* channel)
{
    return (fbmcclip_taps){ channel->taps, channel->tap_count };
}

static void write_taps(fbmcclip_channel* channel)
{
    memset(channel->taps, 0, channel->tap_count * sizeof(fc_complex));
    for (size_t i = 0; i < channel->path_count; i++)
        channel->taps[channel->paths[i].delay] = channel->paths[i].gain;
}

static void stop_fading(fbmcclip_channel* channel)
{
    channel->path_count = channel->mean_count;
    memcpy(channel->paths, channel->mean, channel->path_count * sizeof(fc_path));
    write_taps(channel);
}

static void adopt(fbmcclip_channel* channel, const fbmcclip_channel_config* config)
{
    channel->fading = (fc_fading)fc_choice_index(fc_fading_name, config->fading);
    const fbmcclip_link* link = channel->link; // Without one, nothing fades.
    channel->steady_samples = link && channel->fading != FC_FIXED ? link->frame.samples : 0;
    if (link && fc_profile_fades(config->channel)) {
        channel->fading = FC_RAYLEIGH_NORMALIZED;
        channel->steady_samples = link->frame.period;
    }
    channel->sender_image = fc_sender_image(config);
    fc_doppler_set(channel->doppler, config->doppler_hz / fc_stream_rate(link));
    fc_clock_set(&channel->clock, config->clock_offset_ppm);
    fc_tuner_set(&channel->tuner, fc_tuner_config_of(link, config));
    channel->seed = (uint64_t)config->seed;
    channel->mean_count =
        config->channel_taps.count > 0
            ? fc_paths_of(config->channel_taps, channel->mean)
            : fc_profile_paths(config->channel, fc_tap_grid_of(link), channel->mean);
    channel->tap_count = channel->mean[channel->mean_count - 1].delay + 1;
    channel->network.sites = 0;
    if (link && fc_profile_is_network(config->channel)) {
        channel->network = fc_channel_network(link, config);
        channel->steady_samples = link->frame.samples;
        channel->tap_count = (size_t)fc_channel_length(link, config);
    }
    stop_fading(channel);
}

static fbmcclip_channel*
create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_channel_config* config)
{
    fbmcclip_channel* channel = FC_NEW(pool, fbmcclip_channel, 1);
    if (!channel)
        return NULL;
    channel->pool = pool;
    channel->link = link ? fc_link_copy(pool, link) : NULL;
    channel->input = fc_queue_create(pool, PAST + PIECE);
    channel->doppler = fc_doppler_create(pool, FC_MAX_CHANNEL_TAPS);
    channel->clock = fc_clock_create(pool, PIECE);
    if (fc_pool_failed(pool))
        return NULL;
    adopt(channel, config);
    fbmcclip_channel_reset(channel);
    return channel;
}

fbmcclip_status fbmcclip_channel_create(const fbmcclip_link* link,
                                        const fbmcclip_channel_config* config,
                                        fbmcclip_channel** channel)
{
    *channel = NULL;
    fbmcclip_channel_config checked = *config;
    FC_TRY(fc_channel_check(link, &checked));
    fc_pool* pool = fc_pool_create();
    *channel = create(pool, link, &checked);
    return fc_pool_settle(pool, *channel);
}

void fbmcclip_channel_destroy(fbmcclip_channel* channel)
{
    if (channel)
        fc_pool_destroy(channel->pool);
}

fbmcclip_status fbmcclip_channel_configure(fbmcclip_channel* channel,
                                           const fbmcclip_channel_config* config)
{
    fbmcclip_channel_config checked = *config;
    FC_TRY(fc_channel_check(channel->link, &checked));
    adopt(channel, &checked);
    return fc_ok();
}

/// From the sender's samples to the receiver's antenna, for up to a piece.
static void
propagate(fbmcclip_channel* channel, const fc_complex* in, fc_complex* out, size_t count)
{
    fc_complex* newest = fc_queue_append(&channel->input, count);
    memcpy(newest, in, count * sizeof *in);
    fc_add_image(newest, channel->sender_image, count);
    fc_doppler_convolve(channel->doppler, newest, channel->paths, channel->path_count, out, count);
    fc_queue_drop(&channel->input, count);
}

void fbmcclip_channel_execute(fbmcclip_channel* channel,
                              const fbmcclip_complex* in,
                              fbmcclip_complex* out,
                              size_t count)
{
    const uint64_t mode = fc_denormals_flush();
    for (size_t at = 0; at < count; at += PIECE) {
        const size_t piece = fc_min(PIECE, count - at);
        propagate(channel, in + at, out + at, piece);
        fc_tuner_execute(&channel->tuner, out + at, piece);
    }
    fc_denormals_restore(mode);
}

// The clock comes before the frequency offset, which may carry the signal to the edge of the band.
size_t fbmcclip_channel_resample(fbmcclip_channel* channel,
                                 const fbmcclip_complex* in,
                                 size_t count,
                                 fbmcclip_complex* out)
{
    const uint64_t mode = fc_denormals_flush();
    size_t written = 0;
    for (size_t at = 0; at < count; at += PIECE) {
        const size_t piece = fc_min(PIECE, count - at);
        propagate(channel, in + at, fc_clock_append(&channel->clock, piece), piece);
        const size_t ready = fc_clock_read(&channel->clock, out + written);
        fc_tuner_execute(&channel->tuner, out + written, ready);
        written += ready;
    }
    fc_denormals_restore(mode);
    return written;
}

size_t fbmcclip_channel_drain(fbmcclip_channel* channel, fbmcclip_complex* out)
{
    const uint64_t mode = fc_denormals_flush();
    const size_t count = fc_clock_drain(&channel->clock, out);
    fc_tuner_execute(&channel->tuner, out, count);
    fc_denormals_restore(mode);
    fbmcclip_channel_flush(channel);
    return count;
}

uint64_t fbmcclip_channel_output_count(const fbmcclip_channel* channel, uint64_t count)
{
    return fc_clock_output_count(&channel->clock, count);
}

size_t fbmcclip_channel_steady_samples(const fbmcclip_channel* channel)
{
    return channel->steady_samples;
}

/// Each site has the profile's paths, and each of those fades on its own.
static void draw_network(fbmcclip_channel* channel)
{
    // A seed for each frame keeps two channels in step, though they change settings frames apart.
    uint64_t state = fc_random(&channel->fading_state);
    fc_arrival arrivals[FC_MAX_SITES];
    fc_network_draw(&channel->network, &state, arrivals);
    memset(channel->taps, 0, channel->tap_count * sizeof(fc_complex));
    for (const fc_arrival* site = arrivals; site < arrivals + channel->network.sites; site++)
        for (const fc_path* path = channel->mean; path < channel->mean + channel->mean_count;
             path++)
            channel->taps[site->delay + path->delay] +=
                path->gain * (fc_complex)(site->amplitude * fc_rayleigh_gain(&state));
    channel->path_count = fc_paths_of(fbmcclip_channel_taps(channel), channel->paths);
}

bool fbmcclip_channel_fade(fbmcclip_channel* channel)
{
    if (channel->network.sites > 0) {
        draw_network(channel);
        return true;
    }
    if (channel->fading == FC_FIXED)
        return false;
    float mean_energy = 0, energy = 0;
    for (size_t i = 0; i < channel->path_count; i++) {
        channel->paths[i].gain =
            channel->mean[i].gain * (fc_complex)fc_rayleigh_gain(&channel->fading_state);
        mean_energy += fc_norm(channel->mean[i].gain);
        energy += fc_norm(channel->paths[i].gain);
    }
    if (channel->fading == FC_RAYLEIGH_NORMALIZED && energy > 0)
        for (size_t i = 0; i < channel->path_count; i++)
            channel->paths[i].gain *= sqrtf(mean_energy / energy);
    write_taps(channel);
    return true;
}

void fbmcclip_channel_flush(fbmcclip_channel* channel)
{
    fc_queue_clear(&channel->input);
    fc_queue_pad(&channel->input, PAST);
    fc_doppler_begin_burst(channel->doppler);
    fc_clock_clear(&channel->clock);
}

void fbmcclip_channel_reset(fbmcclip_channel* channel)
{
    uint64_t state = channel->seed;
    const uint64_t noise_seed = fc_random(&state);
    channel->fading_state = fc_random(&state);
    fc_tuner_reset(&channel->tuner, noise_seed, fc_random(&state));
    fc_doppler_reset(channel->doppler, fc_random(&state));
    stop_fading(channel);
    fbmcclip_channel_flush(channel);
}
