// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/tracker.h"

#include "dsp/correlation.h"
#include "dsp/filters.h"

#include <math.h>
#include <string.h>

/// In symbols: after so many, a measurement counts 1/e. Clocks drift far slower than channels do.
static const double PHASE_MEMORY = 12, CHANNEL_MEMORY = 16, CLOCK_MEMORY = 200;

/// What two crystals may differ by, as a standard deviation.
static const double CLOCK_DEVIATION = 40e-6;

/// The noise counts as no weaker than this, or a clean preamble would outweigh for long the
/// symbols after it, whose clipping looks like noise.
static const double LEAST_NOISE = 0.01;

enum { SLOPE_REACH = 8 };

fc_tracker* fc_tracker_create(fc_pool* pool,
                              const fc_sync_config* config,
                              size_t most_taps,
                              size_t most_samples)
{
    const fc_tracker self = {
        .config = config,
        .aligner = fc_aligner_create(pool),
        .channel = fc_channel_fit_create(pool, most_taps, most_samples),
        .predicted = FC_NEW(pool, fc_complex, most_samples),
        .residual = FC_NEW(pool, fc_complex, most_samples),
        .blocks = FC_NEW(pool, fc_offsets, most_samples / config->size + 1),
        .scratch = FC_NEW(pool, fc_complex, most_samples),
    };
    return FC_KEEP(pool, self);
}

/// The taps are (-1)^(k+1) / k under a Hann window, which is the derivative up to 0.4 of the rate.
static void differentiate(const fc_complex* in, fc_complex* out, size_t count)
{
    static const float TAPS[2 * SLOPE_REACH + 1] = {
        0.00377F, -0.01671F, 0.04167F, -0.08264F, 0.14671F, -0.25F,    0.44151F, -0.96985F, 0,
        0.96985F, -0.44151F, 0.25F,    -0.14671F, 0.08264F, -0.04167F, 0.01671F, -0.00377F
    };
    memset(out, 0, count * sizeof *out);
    fc_simd(fc_real_filter)(in, TAPS, FC_COUNT(TAPS), out + SLOPE_REACH, count - 2 * SLOPE_REACH);
}

// To first order, received = exp(j phase) (predicted - delay * slopes). Where the band's power is
// off center, the slopes hold a part j * center * predicted, which looks like a phase; only the
// rest of them tells the delay. Leaves the residual, less both effects, in place of `received`.
static fc_offsets measure_block(const fc_tracker* self,
                                const fc_complex* predicted,
                                fc_complex* received,
                                size_t count,
                                bool finds_delay)
{
    const fc_correlation match = fc_correlation_of(received, predicted, count);
    const double energy = match.energy_b, angle = carg(fc_cross_of(match));
    if (!(energy > 0 && isfinite(match.energy_a + energy)))
        return (fc_offsets){ 0 };
    const double misfit = match.energy_a + energy - 2 * cabs(fc_cross_of(match));
    const double noise = fmax(misfit / (double)count, LEAST_NOISE);
    const fc_term difference[] = { { received, (fc_complex)cexp(-I * angle) }, { predicted, -1 } };
    fc_simd(fc_combine)(difference, received, count);
    fc_offsets found = { .phase = angle, .phase_weight = 2 * energy / noise };
    if (!finds_delay)
        return found;

    differentiate(predicted, self->scratch, count);
    const double center =
        fc_correlation_of(self->scratch, predicted, count).cross_imaginary / energy;
    fc_simd(fc_add_scaled)(predicted, (fc_complex)(-I * center), self->scratch, count);
    const fc_correlation shift = fc_correlation_of(received, self->scratch, count);
    if (shift.energy_b > 0) {
        found.delay = fmax(fmin(-shift.cross_real / shift.energy_b, 1), -1);
        found.delay_weight = 2 * shift.energy_b / noise;
        found.phase += center * found.delay;
        fc_simd(fc_add_scaled)(self->scratch, (float)found.delay, received, count);
    }
    return found;
}

// An oscillator's phase also walks at random. The second difference of three blocks' phases has the
// variance of their noise, and that of the walk over one block.
static void weigh_walk(fc_walk* walk, const fc_offsets* blocks, size_t count)
{
    for (const fc_offsets* at = blocks + 1; at + 1 < blocks + count; at++) {
        const double noise =
            1 / at[-1].phase_weight + 4 / at->phase_weight + 1 / at[1].phase_weight;
        if (!(noise < 1))
            continue;
        const double bend = at[-1].phase - 2 * at->phase + at[1].phase;
        walk->misfit += bend * bend / noise;
        walk->exposure += (at[1].time - at->time) / noise;
        walk->count++;
    }
}

/// In squared radians a sample. What chance may explain, by three deviations, does not count.
static double rate_of(fc_walk walk)
{
    const double excess = walk.misfit - walk.count - 3 * sqrt(4 * walk.count);
    return excess > 0 ? excess / walk.exposure : 0;
}

/// Aligns the stream as `tracker->alignment` has it, and adds to `next` how far that is off, for
/// each block of about a symbol.
static void compare(
    fc_tracker* self, fc_excerpt stream, fc_known known, bool finds_delay, fc_burst_alignment* next)
{
    const fc_burst_alignment* used = &self->alignment;
    fc_align(self->aligner, used, stream, known.time, self->residual, known.count);
    fc_channel_fit_predict(self->channel, known.samples, self->predicted, known.count);
    const size_t count = fc_max(known.count / self->config->size, 1);
    for (size_t i = 0; i < count; i++) {
        const size_t first = i * known.count / count, end = (i + 1) * known.count / count;
        self->blocks[i] = measure_block(
            self, self->predicted + first, self->residual + first, end - first, finds_delay);
        self->blocks[i].time = (double)known.time + (double)(first + end - 1) / 2;
    }
    weigh_walk(&next->walk, self->blocks, count);
    const double walked = rate_of(next->walk) * (double)known.count / (double)count;
    for (const fc_offsets* off = self->blocks; off < self->blocks + count; off++) {
        fc_trend_blur(&next->phase, walked);
        if (off->phase_weight > 0)
            fc_trend_add(&next->phase,
                         off->time,
                         fc_trend_at(&used->phase, off->time) + off->phase,
                         off->phase_weight);
        if (off->delay_weight > 0)
            fc_trend_add(&next->delay,
                         off->time,
                         fc_trend_at(&used->delay, off->time) + off->delay,
                         off->delay_weight);
    }
}

/// Learns the channel and the DC from the last comparison, and then takes on `next`.
static void learn(fc_tracker* self, fc_known known, double kept, fc_burst_alignment next)
{
    fc_channel_fit_learn(self->channel, known.samples, self->residual, known.count, kept);
    // Aligning has turned what is left of the DC into a tone.
    const fc_trend* phase = &self->alignment.phase;
    const fc_phasor back = { (fc_complex)(cexp(I * fc_trend_at(phase, (double)known.time)) /
                                          next.gain),
                             fc_trend_slope(phase) };
    const fc_complex sum = fc_simd(fc_rotate)(self->residual, 0, back, self->scratch, known.count);
    self->dc_samples = kept * self->dc_samples + (double)known.count;
    next.dc += sum / (float)self->dc_samples;
    self->alignment = self->certain = next;
}

// Within a chirp, a delay and a frequency offset look alike. So the delay is not measured there,
// but is 0 by definition, as surely as the preamble's energy allows.
void fc_tracker_train(fc_tracker* tracker, fc_excerpt stream, fc_known preamble)
{
    const double middle = (double)preamble.count / 2;
    fc_burst_alignment next = tracker->alignment;
    next.phase = fc_trend_from(
        middle, fc_trend_at(&next.phase, middle), fc_trend_slope(&next.phase), 1 / middle);
    next.walk = (fc_walk){ 0 };
    compare(tracker, stream, preamble, false, &next);
    const double frequency_spread = pow(2 * FC_PI * tracker->config->bandwidth, 2) / 12;
    next.delay = fc_trend_from(middle, 0, 0, CLOCK_DEVIATION);
    next.delay.weight = next.phase.weight * frequency_spread;
    learn(tracker, preamble, 0, next);
}

static double kept_after(const fc_tracker* self, fc_known known, double memory)
{
    return exp(-(double)known.count / (double)self->config->period / memory);
}

static fc_burst_alignment moved_on(fc_tracker* self, fc_excerpt stream, fc_known known)
{
    fc_burst_alignment next = self->certain;
    fc_trend_forget(&next.phase, fmax(kept_after(self, known, PHASE_MEMORY), 1e-3));
    fc_trend_forget(&next.delay, fmax(kept_after(self, known, CLOCK_MEMORY), 1e-3));
    compare(self, stream, known, true, &next);
    return next;
}

void fc_tracker_follow(fc_tracker* tracker, fc_excerpt stream, fc_known symbols)
{
    const double kept = kept_after(tracker, symbols, CHANNEL_MEMORY);
    learn(tracker, symbols, kept, moved_on(tracker, stream, symbols));
}

void fc_tracker_try(fc_tracker* tracker, fc_excerpt stream, fc_known guess)
{
    tracker->alignment = moved_on(tracker, stream, guess);
}

double fc_phase_deviation(const fc_tracker* tracker, double time)
{
    const fc_trend phase = tracker->certain.phase;
    const double ahead = time - phase.time;
    return sqrt(rate_of(tracker->certain.walk) * fabs(ahead) + ahead * ahead / phase.spread);
}
