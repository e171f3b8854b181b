// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/feeder.h"

#include "base/settings.h"
#include "dsp/filters.h"

struct fc_feeder {
    const fc_reception* reception;
    fc_frame_shape shape;
    fc_front_end* front_end;
    size_t margin; ///< The equalizer's.
    size_t reach;
    fc_complex* taps;
    fc_complex* samples;
    int64_t start, time; ///< Of the first symbol, and of the next sample.
};

fc_feeder* fc_feeder_create(fc_pool* pool,
                            const fc_reception* reception,
                            fc_frame_shape shape,
                            fc_front_end* front_end)
{
    if (!front_end)
        return NULL;
    const size_t margin = fc_front_end_margin(front_end);
    const size_t reach = shape.tail + reception->most_taps + margin;
    const fc_feeder self = { reception,
                             shape,
                             front_end,
                             margin,
                             reach,
                             FC_NEW(pool, fc_complex, reception->most_taps),
                             FC_NEW(pool, fc_complex, margin + shape.samples + reach) };
    return FC_KEEP(pool, self);
}

size_t fc_feeder_reach(const fc_feeder* feeder) { return feeder->reach; }

/// Those of the symbol so many after the first. Returns false if they are no channel.
static bool set_taps(fc_feeder* self, size_t symbol)
{
    const fc_reception* reception = self->reception;
    const fbmcclip_taps fitted = fc_channel_fit_taps(reception->tracker->channel);
    const fbmcclip_taps taps = { self->taps, fitted.count };
    const fc_complex* own =
        reception->fade.taps ? reception->fade.taps + symbol * taps.count : fitted.values;
    fc_simd(fc_scale)(own, 1 / reception->preamble_gain, self->taps, taps.count);
    if (fc_check_taps(taps, taps.count).code != FBMCCLIP_OK)
        return false;
    fc_front_end_set_taps(self->front_end, taps);
    return true;
}

static void feed(fc_feeder* self, size_t count)
{
    const fc_tracker* tracker = self->reception->tracker;
    const size_t period = self->shape.period;
    const size_t fading = self->reception->fade.symbols;
    fc_align(tracker->aligner,
             &tracker->alignment,
             self->reception->stream,
             self->time,
             self->samples,
             count);
    for (size_t at = 0, length = 0; at < count; at += length) {
        const int64_t since = self->time + (int64_t)at - self->start;
        const size_t into = fc_wrap(since, period);
        if (since > 0 && into == 0 && (size_t)since < fading * period)
            set_taps(self, (size_t)since / period);
        length = fading > 0 ? fc_min(period - into, count - at) : count;
        fc_front_end_write(self->front_end, self->samples + at, length);
    }
    self->time += (int64_t)count;
}

bool fc_feeder_start(fc_feeder* feeder, int64_t time, uint64_t symbol, size_t symbols)
{
    const fc_reception* reception = feeder->reception;
    fc_front_end_seek(feeder->front_end, symbol);
    if (!set_taps(feeder, 0))
        return false;
    const fbmcclip_taps taps = { feeder->taps,
                                 fc_channel_fit_taps(reception->tracker->channel).count };
    const float noise =
        reception->noise_power + reception->fade.error * fc_energy(taps.values, taps.count);
    fc_front_end_set_noise(feeder->front_end, (fbmcclip_optional){ true, noise });
    fc_front_end_set_levels(feeder->front_end, reception->levels);
    feeder->start = time;
    feeder->time = time - (int64_t)feeder->margin;
    feed(feeder, feeder->margin + symbols * feeder->shape.period + feeder->reach);
    return true;
}

void fc_feeder_continue(fc_feeder* feeder, size_t symbols)
{
    feed(feeder, symbols * feeder->shape.period);
}
