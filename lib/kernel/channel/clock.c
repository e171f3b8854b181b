// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/clock.h"

#include <math.h>
#include <string.h>

static const int64_t SAMPLE = (int64_t)1 << 32;

static int64_t reach(void) { return (int64_t)fc_array_resampler_reach(1); }

fc_clock fc_clock_create(fc_pool* pool, size_t most)
{
    return (fc_clock){ .resampler = fc_array_resampler_create(pool, 1),
                       .sent = fc_queue_create(pool, most + 2 * (size_t)reach()) };
}

void fc_clock_set(fc_clock* clock, double ppm)
{
    clock->excess = llround(ppm * 1e-6 * (double)SAMPLE);
}

fc_complex* fc_clock_append(fc_clock* clock, size_t count)
{
    clock->has_slipped |= clock->excess != 0;
    return fc_queue_append(&clock->sent, count);
}

/// The outputs that fall before a place in the queue. That is (place * SAMPLE - time) / step,
/// rounded up, in a form that does not overflow.
static uint64_t outputs_before(const fc_clock* clock, int64_t place)
{
    const int64_t step = SAMPLE + clock->excess, gained = -place * clock->excess - clock->time;
    const int64_t count = place + gained / step + (gained % step > 0);
    return count > 0 ? (uint64_t)count : 0;
}

static size_t read_before(fc_clock* clock, int64_t place, fc_complex* out)
{
    const int64_t step = SAMPLE + clock->excess;
    const size_t count = (size_t)outputs_before(clock, place);
    const fc_complex* sent = fc_queue_front(&clock->sent);
    if (clock->has_slipped) {
        const fc_mixed_array in = { { sent, clock->sent.count }, .phasor = { 1, 0 } };
        const fc_positions grid = { (double)clock->time / (double)SAMPLE,
                                    (double)step / (double)SAMPLE,
                                    count };
        fc_array_resample(clock->resampler, &in, grid, out);
    } else {
        memcpy(out, sent + clock->time / SAMPLE, count * sizeof *out);
    }
    clock->time += (int64_t)count * step;
    const int64_t spent = clock->time / SAMPLE - reach();
    if (spent > 0) {
        fc_queue_drop(&clock->sent, (size_t)spent);
        clock->time -= spent * SAMPLE;
    }
    return count;
}

size_t fc_clock_read(fc_clock* clock, fc_complex* out)
{
    return read_before(clock, (int64_t)clock->sent.count - (clock->has_slipped ? reach() : 0), out);
}

size_t fc_clock_drain(fc_clock* clock, fc_complex* out)
{
    return read_before(clock, (int64_t)clock->sent.count, out);
}

uint64_t fc_clock_output_count(const fc_clock* clock, uint64_t count)
{
    return outputs_before(clock, (int64_t)(clock->sent.count + count));
}

void fc_clock_clear(fc_clock* clock)
{
    fc_queue_clear(&clock->sent);
    clock->time = 0;
    clock->has_slipped = false;
}
