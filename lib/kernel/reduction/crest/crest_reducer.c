// SPDX-License-Identifier: GPL-3.0-or-later
// The public crest reducer: turns a stream that is cut anyhow into segments at the fine rate, and
// those back into a stream with a fixed latency.
#include "dsp/upsampler.h"
#include "reduction/crest/lookahead.h"
#include "reduction/crest/peaks.h"
#include "simd/denormals.h"

#include <string.h>

struct fbmcclip_crest_reducer {
    fc_pool* pool;
    fc_crest_plan plan;
    fc_crest_target target;
    fc_upsampler* upsampler; ///< NULL if the input has the fine rate.
    fc_lookahead* lookahead;
    size_t reach;   ///< The upsampler's.
    size_t latency; ///< Input samples.

    fc_complex* input; ///< A segment, and the reach on each side.
    size_t filled;
    const fc_complex* ready; ///< The segment that is going out.

    uint64_t taken, given; ///< Samples of this burst, at the input's rate and at the output's.
    uint64_t segments;     ///< That have entered.
    bool has_ended;
};

fbmcclip_crest_reducer_config fbmcclip_crest_reducer_defaults(void)
{
    return (fbmcclip_crest_reducer_config){ .sample_rate = 1, .interpolation = 1 };
}

static size_t input_size(const fbmcclip_crest_reducer* self)
{
    return self->plan.input_segment + 2 * self->reach;
}

fbmcclip_status fbmcclip_crest_reducer_create(const fbmcclip_crest_reducer_config* config,
                                              fbmcclip_crest_reducer** reducer)
{
    *reducer = NULL;
    fbmcclip_crest_reducer self = {
        .target = { config->evm_percent, config->papr_db, config->reference_power }
    };
    FC_TRY(fc_simd_check());
    FC_TRY(fc_crest_plan_of(config, &self.plan));
    FC_TRY(fc_crest_target_check(self.target));

    const size_t factor = self.plan.interpolation * self.plan.decimation,
                 segment = self.plan.input_segment;
    self.pool = fc_pool_create();
    self.reach = fc_upsampler_reach(factor, self.plan.edge);
    self.upsampler =
        factor > 1 ? fc_upsampler_create(self.pool, factor, self.reach, segment) : NULL;
    // At the end, what the input holds enters at once, and one segment more.
    self.lookahead =
        fc_lookahead_create(self.pool, &self.plan, fc_divide_up(self.reach, segment) + 2);
    self.input = FC_NEW(self.pool, fc_complex, input_size(&self));
    *reducer = FC_KEEP(self.pool, self);
    if (*reducer) {
        (*reducer)->latency = fc_lookahead_depth(self.lookahead) * segment + self.reach;
        fc_lookahead_aim(self.lookahead, self.target);
        fbmcclip_crest_reducer_reset(*reducer);
    }
    return fc_pool_settle(self.pool, *reducer);
}

void fbmcclip_crest_reducer_destroy(fbmcclip_crest_reducer* reducer)
{
    if (reducer)
        fc_pool_destroy(reducer->pool);
}

size_t fbmcclip_crest_reducer_latency(const fbmcclip_crest_reducer* reducer)
{
    return reducer->latency;
}

static void start_burst(fbmcclip_crest_reducer* self)
{
    memset(self->input, 0, self->reach * sizeof(fc_complex));
    self->filled = self->reach;
    self->taken = self->given = self->segments = 0;
    self->has_ended = false;
}

void fbmcclip_crest_reducer_reset(fbmcclip_crest_reducer* reducer)
{
    fc_lookahead_reset(reducer->lookahead);
    start_burst(reducer);
}

/// Where the next input sample goes.
static fc_complex* unfilled(fbmcclip_crest_reducer* self)
{
    return (self->upsampler ? self->input : fc_lookahead_slot(self->lookahead)) + self->filled;
}

static void enter_segment(fbmcclip_crest_reducer* self)
{
    if (self->upsampler)
        fc_simd(fc_upsample)(
            self->upsampler, self->input + self->reach, fc_lookahead_slot(self->lookahead));
    fc_lookahead_enter(self->lookahead);
    self->segments++;
    self->filled = 2 * self->reach;
    memmove(self->input, self->input + self->plan.input_segment, self->filled * sizeof(fc_complex));
}

/// Writes the output up to sample `end` of the burst, and returns how many samples that was.
static size_t give(fbmcclip_crest_reducer* self, uint64_t end, fc_complex* out)
{
    const size_t step = self->plan.decimation,
                 segment = self->plan.input_segment * self->plan.interpolation;
    const size_t total = (size_t)(end - self->given);
    while (self->given < end) {
        const size_t at = self->given % fc_divisor(segment),
                     count = fc_min(segment - at, (size_t)(end - self->given));
        if (at == 0)
            self->ready = fc_lookahead_take(self->lookahead);
        // The pulses fit the output's rate, so leaving samples out needs no filter.
        if (step == 1)
            memcpy(out, self->ready + at, count * sizeof *out);
        else
            for (size_t i = 0; i < count; i++)
                memcpy(out + i, self->ready + (at + i) * step, sizeof *out);
        out += count;
        self->given += count;
    }
    return total;
}

size_t fbmcclip_crest_reducer_execute(fbmcclip_crest_reducer* reducer,
                                      const fbmcclip_complex* in,
                                      size_t count,
                                      fbmcclip_complex* out)
{
    if (reducer->has_ended) // A flush was left unfinished.
        fbmcclip_crest_reducer_reset(reducer);
    const uint64_t mode = fc_denormals_flush();
    size_t written = 0;
    for (size_t at = 0, piece; at < count; at += piece) {
        piece = fc_min(count - at, input_size(reducer) - reducer->filled);
        fc_simd(fc_copy_bounded)(in + at, unfilled(reducer), piece);
        reducer->filled += piece;
        reducer->taken += piece;
        // Giving first shows each segment the same future, however the stream is cut.
        if (reducer->taken > reducer->latency)
            written += give(reducer,
                            (reducer->taken - reducer->latency) * reducer->plan.interpolation,
                            out + written);
        if (reducer->filled == input_size(reducer))
            enter_segment(reducer);
    }
    fc_denormals_restore(mode);
    return written;
}

static void end_burst(fbmcclip_crest_reducer* self)
{
    // The last of these is the first segment without a sample of the burst.
    while (self->segments * self->plan.input_segment < self->taken + self->plan.input_segment) {
        memset(unfilled(self), 0, (input_size(self) - self->filled) * sizeof(fc_complex));
        enter_segment(self);
    }
    fc_lookahead_end(self->lookahead);
    self->has_ended = true;
}

size_t
fbmcclip_crest_reducer_flush(fbmcclip_crest_reducer* reducer, fbmcclip_complex* out, size_t room)
{
    const uint64_t due = reducer->taken * reducer->plan.interpolation - reducer->given;
    if (due == 0)
        return 0;
    const uint64_t mode = fc_denormals_flush();
    if (!reducer->has_ended)
        end_burst(reducer);
    const size_t written = give(reducer, reducer->given + fc_min(room, (size_t)due), out);
    if (written == due) {
        fc_lookahead_next_burst(reducer->lookahead);
        start_burst(reducer);
    }
    fc_denormals_restore(mode);
    return written;
}

static fbmcclip_status set_target(fbmcclip_crest_reducer* self, fc_crest_target target)
{
    FC_TRY(fc_crest_target_check(target));
    self->target = target;
    fc_lookahead_aim(self->lookahead, target);
    return fc_ok();
}

fbmcclip_status fbmcclip_crest_reducer_set_evm_percent(fbmcclip_crest_reducer* reducer,
                                                       double evm_percent)
{
    return set_target(reducer,
                      (fc_crest_target){ .evm_percent = { true, evm_percent },
                                         .reference_power = reducer->target.reference_power });
}

fbmcclip_status fbmcclip_crest_reducer_set_papr_db(fbmcclip_crest_reducer* reducer, double papr_db)
{
    return set_target(reducer,
                      (fc_crest_target){ .papr_db = { true, papr_db },
                                         .reference_power = reducer->target.reference_power });
}

fbmcclip_status fbmcclip_crest_reducer_set_reference_power(fbmcclip_crest_reducer* reducer,
                                                           fbmcclip_optional reference_power)
{
    return set_target(
        reducer,
        (fc_crest_target){ reducer->target.evm_percent, reducer->target.papr_db, reference_power });
}
