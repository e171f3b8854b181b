// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/front_end.h"

#include "base/queue.h"
#include "distortion/sample_stage.h"
#include "equalizer/equalizer.h"
#include "receiver/noise_estimator.h"
#include "receiver/schedule.h"

#include <math.h>
#include <volk/volk.h>

/// An equalizer that uses the noise power is designed again when an estimate is this far from it.
static const float NOISE_MISMATCH = 1.5F;
enum { MOST_DESIGNS = 3 };

/// Canceling leakage that is this much weaker than the noise would win 0.04 dB at most.
static const float SLIGHT_LEAKAGE = 0.01F;

struct fc_front_end {
    const fbmcclip_link* link;
    fc_equalizer* equalizer;
    fc_noise_estimator* estimator;
    fc_schedule* schedule;
    const fc_amplifier* amplifier; ///< Or NULL.
    fc_complex turn;               ///< Undoes its mean phase,
    fc_levels turned_for;          ///< at these levels.
    fc_queue samples;              ///< From the equalizer's margin before the next frame.
    uint64_t received;             ///< Samples in this burst.
    uint64_t next_symbol;          ///< The first of the next frame.
    size_t latest_delay;           ///< Of the channel that was set last.
    size_t longest_delay;          ///< Of all channels in this burst.
    float noise_estimate; ///< That the equalizer is designed for, where the noise is unknown.

    fc_path* paths;     ///< Room for a channel,
    fc_complex* echoed; ///< and for what it makes of a frame.

    uint64_t designed_channel;
    float designed_noise;
    size_t designed_delay;
};

size_t fc_most_taps(const fbmcclip_link* link)
{
    return (size_t)(link->config.fft_size * link->config.oversampling);
}

size_t fc_echo_reach(const fbmcclip_link* link)
{
    // SMT's tail is half a period short of whole ones, which leaves room for an equalizer's margin.
    return fc_divide_up(link->tail_samples + fc_most_taps(link), link->symbol_samples);
}

fc_front_end* fc_front_end_create(fc_pool* pool,
                                  const fbmcclip_link* link,
                                  const fbmcclip_receiver_config* config,
                                  size_t kept_frames)
{
    fc_equalizer* equalizer = fc_equalizer_create(pool, link, config->equalizer, config->timing);
    if (!equalizer)
        return NULL;
    const size_t read = link->frame_samples + link->tail_samples + 2 * equalizer->margin;
    const size_t most_samples = read + link->frame_samples + fc_most_taps(link);
    const size_t most_symbols =
        most_samples / link->symbol_samples + 2 + kept_frames * link->frame_symbols;
    fc_front_end self = {
        .link = link,
        .equalizer = equalizer,
        .estimator = fc_noise_estimator_create(pool, link),
        .schedule = fc_schedule_create(pool, most_symbols, fc_most_taps(link)),
        .amplifier = link->has_amplifier ? fc_amplifier_create(pool, link) : NULL,
        .paths = FC_NEW(pool, fc_path, fc_most_taps(link)),
        .echoed = FC_NEW(pool, fc_complex, read),
    };
    if (!self.estimator || !self.schedule || !self.paths ||
        (link->has_amplifier && !self.amplifier) || !self.echoed ||
        !fc_queue_init(&self.samples, pool, most_samples))
        return NULL;
    fc_front_end_set_taps(&self, (fbmcclip_taps){ 0 });
    fc_front_end_set_levels(&self, fc_levels_of(link));
    fc_front_end_reset(&self);
    return FC_KEEP(pool, self);
}

void fc_front_end_reset(fc_front_end* front_end)
{
    fc_queue_clear(&front_end->samples);
    fc_queue_pad(&front_end->samples, front_end->equalizer->margin);
    fc_schedule_restart(front_end->schedule);
    front_end->received = 0;
    front_end->next_symbol = 0;
    front_end->longest_delay = front_end->latest_delay;
    front_end->noise_estimate = 0;
}

size_t fc_front_end_margin(const fc_front_end* front_end) { return front_end->equalizer->margin; }

void fc_front_end_seek(fc_front_end* front_end, uint64_t symbol)
{
    fc_queue_clear(&front_end->samples);
    front_end->received = symbol * front_end->link->symbol_samples - front_end->equalizer->margin;
    front_end->next_symbol = symbol;
    front_end->longest_delay = 0;
}

static uint64_t arriving_symbol(const fc_front_end* self)
{
    return self->received / self->link->symbol_samples;
}

void fc_front_end_set_taps(fc_front_end* front_end, fbmcclip_taps taps)
{
    static const fc_complex one = 1;
    if (taps.count == 0)
        taps = (fbmcclip_taps){ &one, 1 };
    fc_schedule_set_taps(front_end->schedule, arriving_symbol(front_end), taps);
    front_end->latest_delay = fc_equalizer_delay(front_end->equalizer, taps);
    front_end->longest_delay = fc_max(front_end->longest_delay, front_end->latest_delay);
}

void fc_front_end_set_noise(fc_front_end* front_end, fbmcclip_optional noise_power)
{
    fc_schedule_set_noise(front_end->schedule, arriving_symbol(front_end), noise_power);
}

void fc_front_end_set_levels(fc_front_end* front_end, fc_levels levels)
{
    fc_schedule_set_levels(front_end->schedule, arriving_symbol(front_end), levels);
}

fc_complex fc_front_end_turn(fc_front_end* front_end, fc_levels levels)
{
    if (!fc_levels_equal(levels, front_end->turned_for)) {
        front_end->turn = fc_amplifier_turn(front_end->amplifier, front_end->link, levels);
        front_end->turned_for = levels;
    }
    return front_end->turn;
}

/// A period has met the levels of the symbol that has its bulk there.
static void turn_back(fc_front_end* self, fc_complex* samples, size_t count)
{
    const size_t size = self->link->symbol_samples;
    const size_t lag = fc_level_lag(fc_link_geometry(self->link));
    for (size_t at = 0; at < count;) {
        const uint64_t position = self->received + at, period = position / size;
        const fc_levels levels =
            fc_schedule_at(self->schedule, period - fc_min(period, lag))->levels;
        const size_t piece = fc_min(count - at, size - position % size);
        fc_simd(fc_scale)(samples + at, fc_front_end_turn(self, levels), samples + at, piece);
        at += piece;
    }
}

void fc_front_end_write(fc_front_end* front_end, const fc_complex* samples, size_t count)
{
    fc_complex* newest = fc_queue_append(&front_end->samples, count);
    fc_simd(fc_copy_finite)(samples, newest, count);
    if (front_end->amplifier && front_end->amplifier->turns)
        turn_back(front_end, newest, count);
    front_end->received += count;
}

static size_t frame_span(const fc_front_end* self)
{
    return self->link->frame_samples + self->link->tail_samples;
}

bool fc_front_end_has_frame(const fc_front_end* front_end, bool ended)
{
    const uint64_t start = front_end->next_symbol * front_end->link->symbol_samples;
    const size_t echoes = ended ? 0 : front_end->longest_delay + front_end->equalizer->margin;
    return front_end->received >= start + frame_span(front_end) + echoes;
}

static const fc_conditions* conditions_of(const fc_front_end* self, size_t symbol)
{
    return fc_schedule_at(self->schedule, self->next_symbol + symbol);
}

fc_levels fc_front_end_levels(const fc_front_end* front_end)
{
    return conditions_of(front_end, 0)->levels;
}

static float noise_power_of(const fc_conditions* conditions, float estimate)
{
    return conditions->noise_power.given ? (float)conditions->noise_power.value : estimate;
}

static void design_for(fc_front_end* self, const fc_conditions* conditions, float estimate)
{
    fc_equalizer* equalizer = self->equalizer;
    const float noise = equalizer->uses_noise_power ? noise_power_of(conditions, estimate) : 0;
    if (conditions->channel_id == self->designed_channel && noise == self->designed_noise)
        return;
    self->designed_delay = fc_equalizer_delay(equalizer, conditions->taps);
    equalizer->design(equalizer, conditions->taps, self->designed_delay, noise);
    self->designed_channel = conditions->channel_id;
    self->designed_noise = noise;
}

/// Leaves the noise gains in `frame->noise`.
static void equalize(fc_front_end* self, fc_frame* frame)
{
    fc_equalizer* equalizer = self->equalizer;
    const size_t carriers = self->link->carriers;
    const fc_complex* samples = fc_queue_front(&self->samples) + equalizer->margin;
    for (size_t symbol = 0; symbol < self->link->frame_symbols; symbol++) {
        const size_t first = symbol * carriers, start = symbol * self->link->symbol_samples;
        design_for(self, conditions_of(self, symbol), self->noise_estimate);
        equalizer->execute(equalizer,
                           samples + start + self->designed_delay,
                           self->next_symbol + symbol,
                           frame->observed + first);
        volk_32fc_deinterleave_32f_x2(frame->noise + first,
                                      frame->leakage + first,
                                      (const fc_complex*)equalizer->impairments,
                                      (unsigned)carriers);
    }
}

static bool knows_noise(const fc_front_end* self)
{
    for (size_t symbol = 0; symbol < self->link->frame_symbols; symbol++)
        if (!conditions_of(self, symbol)->noise_power.given)
            return false;
    return true;
}

/// Checking each frame's estimate against the design keeps a ruined frame from ruining the next.
static float estimate_noise(fc_front_end* self, fc_frame* frame)
{
    float estimate = fc_noise_estimate(self->estimator, frame);
    for (int designs = 1; self->equalizer->uses_noise_power && designs < MOST_DESIGNS; designs++) {
        const float designed = self->noise_estimate;
        if (fmaxf(estimate, designed) <= NOISE_MISMATCH * fminf(estimate, designed))
            break;
        self->noise_estimate = estimate;
        equalize(self, frame);
        estimate = fc_noise_estimate(self->estimator, frame);
    }
    return estimate;
}

void fc_front_end_take_frame(fc_front_end* front_end, fc_frame* frame)
{
    const fbmcclip_link* link = front_end->link;
    const size_t beyond = front_end->longest_delay + 2 * front_end->equalizer->margin;
    fc_queue_pad(&front_end->samples, frame_span(front_end) + beyond);
    equalize(front_end, frame);
    const float estimate = knows_noise(front_end) ? 0 : estimate_noise(front_end, frame);
    for (size_t symbol = 0; symbol < link->frame_symbols; symbol++) {
        const float noise_power = noise_power_of(conditions_of(front_end, symbol), estimate);
        float* noise = frame->noise + symbol * link->carriers;
        volk_32f_s32f_multiply_32f(noise, noise, noise_power, (unsigned)link->carriers);
    }
    frame->first_symbol = front_end->next_symbol;
    frame->design_noise = front_end->noise_estimate;
    frame->leaks = fc_simd(fc_total)(frame->leakage, link->frame_points) >
                   SLIGHT_LEAKAGE * fc_simd(fc_total)(frame->noise, link->frame_points);
    fc_queue_drop(&front_end->samples, link->frame_samples);
    front_end->next_symbol += link->frame_symbols;
}

fbmcclip_taps fc_front_end_taps(const fc_front_end* front_end, uint64_t symbol)
{
    return fc_schedule_at(front_end->schedule, symbol)->taps;
}

void fc_front_end_share(const fc_front_end* front_end, const fc_frame* frame, fc_front_end* other)
{
    for (size_t i = 0; i < front_end->link->frame_symbols; i++) {
        const uint64_t symbol = frame->first_symbol + i;
        const fc_conditions* conditions = fc_schedule_at(front_end->schedule, symbol);
        fc_schedule_set_taps(other->schedule, symbol, conditions->taps);
        fc_schedule_set_noise(other->schedule, symbol, conditions->noise_power);
    }
}

/// How many symbols of the frame, from this one on, meet the same channel.
static size_t steady_symbols(const fc_front_end* self, const fc_frame* frame, size_t symbol)
{
    const uint64_t first = frame->first_symbol + symbol;
    const uint64_t channel = fc_schedule_at(self->schedule, first)->channel_id;
    size_t count = 1;
    while (symbol + count < self->link->frame_symbols &&
           fc_schedule_at(self->schedule, first + count)->channel_id == channel)
        count++;
    return count;
}

void fc_front_end_observe(fc_front_end* front_end,
                          const fc_frame* frame,
                          const fc_complex* samples,
                          fc_complex* points)
{
    const fbmcclip_link* link = front_end->link;
    fc_equalizer* equalizer = front_end->equalizer;
    const size_t margin = equalizer->margin;
    for (size_t symbol = 0, start = 0, end = 0; symbol < link->frame_symbols; symbol++) {
        const uint64_t index = frame->first_symbol + symbol;
        const fc_conditions* conditions = fc_schedule_at(front_end->schedule, index);
        design_for(front_end, conditions, frame->design_noise);
        if (symbol == end) {
            start = symbol;
            end = start + steady_symbols(front_end, frame, start);
            fc_simd(fc_convolve)(
                samples + start * link->symbol_samples + front_end->designed_delay - margin,
                front_end->paths,
                fc_paths_of(conditions->taps, front_end->paths),
                front_end->echoed,
                (end - start) * link->symbol_samples + link->tail_samples + 2 * margin);
        }
        const fc_complex* window =
            front_end->echoed + margin + (symbol - start) * link->symbol_samples;
        equalizer->execute(equalizer, window, index, points + symbol * link->carriers);
    }
}
