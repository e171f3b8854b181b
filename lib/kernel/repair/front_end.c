// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/front_end.h"

#include "base/queue.h"
#include "repair/noise_estimator.h"

#include <math.h>
#include <volk/volk.h>

/// An equalizer that uses the noise power is designed again when an estimate is this far from it.
static const float NOISE_MISMATCH = 1.5F;
enum { MOST_DESIGNS = 3 };

/// Canceling leakage that is this much weaker than the noise would win 0.04 dB at most.
static const float SLIGHT_LEAKAGE = 0.01F;

struct fc_front_end {
    fc_frame_shape shape;
    fc_equalizer* equalizer;
    fc_noise_estimator* estimator;
    fc_schedule* schedule;
    fc_cascade derotator;
    fc_queue samples;     ///< From the equalizer's margin before the next frame.
    uint64_t received;    ///< Samples in this burst.
    uint64_t next_symbol; ///< The first of the next frame.
    size_t latest_delay;  ///< Of the channel that was set last.
    size_t longest_delay; ///< Of all channels in this burst.
    float noise_estimate; ///< That the equalizer is designed for, where the noise is unknown.
};

fc_front_end* fc_front_end_create(fc_pool* pool,
                                  const fc_model* model,
                                  fc_frame_shape shape,
                                  fc_equalizer* equalizer,
                                  size_t kept_frames)
{
    if (!equalizer)
        return NULL;
    const size_t most_taps = fc_most_taps(&model->config.waveform);
    const size_t most_samples = 2 * shape.samples + shape.tail + 2 * equalizer->margin + most_taps;
    const size_t most_symbols = most_samples / shape.period + 2 + kept_frames * shape.symbols;
    fc_front_end self = {
        .shape = shape,
        .equalizer = equalizer,
        .estimator = fc_noise_estimator_create(pool, &model->config.constellation, shape.points),
        .schedule = fc_schedule_create(pool, most_symbols, most_taps),
        .derotator = fc_cascade_on(fc_geometry_of(&model->config.waveform)),
        .samples = fc_queue_create(pool, most_samples),
    };
    fc_cascade_add(&self.derotator, fc_derotator_create(pool, model));
    if (fc_pool_failed(pool))
        return NULL;
    fc_front_end_set_taps(&self, (fbmcclip_taps){ 0 });
    fc_front_end_reset(&self);
    return FC_KEEP(pool, self);
}

void fc_front_end_reset(fc_front_end* front_end)
{
    fc_queue_clear(&front_end->samples);
    fc_queue_pad(&front_end->samples, front_end->equalizer->margin);
    fc_cascade_reset(&front_end->derotator);
    fc_schedule_restart(front_end->schedule);
    front_end->received = 0;
    front_end->next_symbol = 0;
    front_end->longest_delay = front_end->latest_delay;
    front_end->noise_estimate = 0;
}

size_t fc_front_end_margin(const fc_front_end* front_end) { return front_end->equalizer->margin; }

size_t fc_front_end_delay(const fc_front_end* front_end, fbmcclip_taps taps)
{
    return fc_equalizer_delay(front_end->equalizer, taps);
}

void fc_front_end_seek(fc_front_end* front_end, uint64_t symbol)
{
    fc_queue_clear(&front_end->samples);
    fc_cascade_reset(&front_end->derotator);
    front_end->received = symbol * front_end->shape.period - front_end->equalizer->margin;
    front_end->next_symbol = symbol;
    front_end->longest_delay = 0;
}

static uint64_t arriving_symbol(const fc_front_end* self)
{
    return self->received / self->shape.period;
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

void fc_front_end_write(fc_front_end* front_end, const fc_complex* samples, size_t count)
{
    fc_complex* newest = fc_queue_append(&front_end->samples, count);
    fc_simd(fc_copy_finite)(samples, newest, count);
    const fc_levels levels =
        fc_schedule_at(front_end->schedule, arriving_symbol(front_end))->levels;
    if (front_end->derotator.count > 0)
        fc_cascade_execute(&front_end->derotator, newest, levels, newest, count);
    front_end->received += count;
}

bool fc_front_end_has_frame(const fc_front_end* front_end, bool ended)
{
    const uint64_t start = front_end->next_symbol * front_end->shape.period;
    const size_t echoes = ended ? 0 : front_end->longest_delay + front_end->equalizer->margin;
    return front_end->received >= start + front_end->shape.samples + front_end->shape.tail + echoes;
}

static const fc_conditions* conditions_of(const fc_front_end* self, size_t symbol)
{
    return fc_schedule_at(self->schedule, self->next_symbol + symbol);
}

fc_levels fc_front_end_levels(const fc_front_end* front_end)
{
    return conditions_of(front_end, 0)->levels;
}

/// Leaves the noise gains in `frame->noise`.
static void equalize(fc_front_end* self, fc_frame* frame)
{
    fc_equalizer* equalizer = self->equalizer;
    const size_t carriers = self->shape.carriers;
    const fc_complex* samples = fc_queue_front(&self->samples) + equalizer->margin;
    for (size_t symbol = 0; symbol < frame->symbols; symbol++) {
        const size_t first = symbol * carriers, start = symbol * self->shape.period;
        fc_conditions* own = &frame->conditions[symbol];
        *own = *conditions_of(self, symbol);
        if (!own->noise_power.given)
            own->noise_power.value = self->noise_estimate;
        fc_equalizer_adapt(equalizer, own->taps, own->channel_id, (float)own->noise_power.value);
        equalizer->execute(equalizer,
                           samples + start + equalizer->delay,
                           self->next_symbol + symbol,
                           frame->observed + first);
        volk_32fc_deinterleave_32f_x2(frame->noise + first,
                                      frame->leakage + first,
                                      (const fc_complex*)equalizer->impairments,
                                      (unsigned)carriers);
    }
}

static bool knows_noise(const fc_frame* frame)
{
    for (size_t symbol = 0; symbol < frame->symbols; symbol++)
        if (!frame->conditions[symbol].noise_power.given)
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
    const fc_frame_shape shape = front_end->shape;
    const size_t beyond = front_end->longest_delay + 2 * front_end->equalizer->margin;
    const size_t samples = frame->symbols * shape.period;
    fc_queue_pad(&front_end->samples, samples + shape.tail + beyond);
    equalize(front_end, frame);
    const float estimate = knows_noise(frame) ? 0 : estimate_noise(front_end, frame);
    for (size_t symbol = 0; symbol < frame->symbols; symbol++) {
        const fbmcclip_optional known = frame->conditions[symbol].noise_power;
        const float noise_power = known.given ? (float)known.value : estimate;
        float* noise = frame->noise + symbol * shape.carriers;
        volk_32f_s32f_multiply_32f(noise, noise, noise_power, (unsigned)shape.carriers);
    }
    frame->first_symbol = front_end->next_symbol;
    frame->leaks = fc_simd(fc_total)(frame->leakage, frame->count) >
                   SLIGHT_LEAKAGE * fc_simd(fc_total)(frame->noise, frame->count);
    fc_queue_drop(&front_end->samples, samples);
    front_end->next_symbol += frame->symbols;
}
