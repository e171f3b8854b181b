// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/feeder.h"

#include "base/settings.h"

struct fc_feeder {
    const fc_reception* reception;
    fc_frame_shape shape;
    fc_front_end* front_end;
    size_t margin; ///< The equalizer's.
    size_t reach;
    fc_complex* taps;
    fc_complex* samples;
    int64_t time; ///< Of the next sample.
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

static void feed(fc_feeder* self, size_t count)
{
    const fc_tracker* tracker = self->reception->tracker;
    const fc_excerpt stream = self->reception->stream;
    fc_align(tracker->aligner, &tracker->alignment, stream, self->time, self->samples, count);
    fc_front_end_write(self->front_end, self->samples, count);
    self->time += (int64_t)count;
}

bool fc_feeder_start(fc_feeder* feeder, int64_t time, uint64_t symbol)
{
    const fc_reception* reception = feeder->reception;
    const fbmcclip_taps fitted = fc_channel_fit_taps(reception->tracker->channel);
    const fbmcclip_taps taps = { feeder->taps, fitted.count };
    fc_simd(fc_scale)(fitted.values, 1 / reception->preamble_gain, feeder->taps, taps.count);
    if (fc_check_taps(taps, taps.count).code != FBMCCLIP_OK)
        return false;
    fc_front_end_seek(feeder->front_end, symbol);
    fc_front_end_set_taps(feeder->front_end, taps);
    fc_front_end_set_noise(feeder->front_end, (fbmcclip_optional){ true, reception->noise_power });
    fc_front_end_set_levels(feeder->front_end, reception->levels);
    feeder->time = time - (int64_t)feeder->margin;
    feed(feeder, feeder->margin + feeder->shape.samples + feeder->reach);
    return true;
}

void fc_feeder_continue(fc_feeder* feeder) { feed(feeder, feeder->shape.samples); }
