// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/tracker.h"

#include "dsp/correlation.h"
#include "dsp/filters.h"

#include <math.h>
#include <string.h>
#include <volk/volk.h>

/// In symbols: after so many, a measurement counts 1/e. Clocks drift far slower than channels do.
static const double PHASE_MEMORY = 12, CHANNEL_MEMORY = 16, CLOCK_MEMORY = 200;

/// What a guess may find of the phase that the pilots have not: 0.1 rad, and 0.02 more a symbol.
static const fc_drift UNSEEN_DRIFT = { 1e-2, 4e-4, 1e-5 };

/// The noise counts as no weaker than this, or a clean preamble would outweigh for long the
/// symbols after it, whose clipping looks like noise.
static const double LEAST_NOISE = 0.01;

/// In variances. SMT's pilots err alike from one symbol to the next, so it is more than chance
/// needs.
static const double CONTRADICTION = 25;

/// Spurs are stale if this share of the stream is their error. The signal alone feigns under 1%.
static const float STALE_SHARE = 0.1F;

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
        .with_past = FC_NEW(pool, fc_complex, most_taps + most_samples),
        .fft = fc_fft_create(pool, 2 * config->chirp, FC_FORWARD),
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
    fc_offsets found = { .phase = angle,
                         .phase_weight = 2 * energy / noise,
                         .gain = cabs(fc_cross_of(match)) / energy };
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

/// What the channel makes of the known samples, with this factor on their image.
static void predict(fc_tracker* self, fc_known known, fc_complex image, fc_complex* out)
{
    const size_t past = fc_channel_fit_taps(self->channel).count;
    if (image != 0) {
        fc_simd(fc_add_image)(known.samples - past, image, self->with_past, past + known.count);
        known.samples = self->with_past + past;
    }
    fc_channel_fit_predict(self->channel, known.samples, out, known.count);
}

/// Aligns the stream as `tracker->alignment` has it, and adds to `next` how far that is off, for
/// each block of about a symbol.
static void compare(
    fc_tracker* self, fc_excerpt stream, fc_known known, bool finds_delay, fc_burst_alignment* next)
{
    const fc_burst_alignment* used = &self->alignment;
    fc_align(self->aligner, used, stream, known.time, self->residual, known.count);
    predict(self, known, used->sender_image, self->predicted);
    const size_t length = used->wander.count > 0 ? self->config->period : self->config->size;
    const size_t count = self->block_count = fc_max(known.count / length, 1);
    for (size_t i = 0; i < count; i++) {
        const size_t first = i * known.count / count, end = (i + 1) * known.count / count;
        self->blocks[i] = measure_block(
            self, self->predicted + first, self->residual + first, end - first, finds_delay);
        self->blocks[i].time = (double)known.time + (double)(first + end - 1) / 2;
        self->blocks[i].phase += fc_wander_phase(&used->wander, self->blocks[i].time);
    }
    weigh_walk(&next->walk, self->blocks, count);
    const double walked = rate_of(next->walk) * (double)known.count / (double)count;
    for (const fc_offsets* off = self->blocks; off < self->blocks + count; off++) {
        const double delayed = fc_delayed(used, off->time);
        fc_trend_blur(&next->phase, walked);
        if (off->phase_weight > 0)
            fc_trend_add(&next->phase,
                         delayed,
                         fc_trend_at(&used->phase, delayed) + off->phase,
                         off->phase_weight);
        if (off->delay_weight > 0)
            fc_trend_add(&next->delay,
                         off->time,
                         fc_trend_at(&used->delay, off->time) + off->delay,
                         off->delay_weight);
    }
}

static void find_tones(const fc_tracker* self, fc_spurs* spurs, fc_leftover leftover)
{
    const fc_fft* fft = self->fft;
    for (int i = 0; self->config->has_spurs && leftover.count >= fft->size && i < FC_MAX_TONES;
         i++) {
        fc_fft_transform(fft, leftover.samples, fft->out);
        if (!fc_find_tone(spurs, leftover, fft->out, fft->size))
            return;
    }
}

const fc_complex* fc_tracker_find_spurs(fc_tracker* tracker, fc_excerpt stream, int64_t position)
{
    const fc_leftover leftover = { tracker->scratch, tracker->fft->size, (double)position, 1, 0 };
    fc_spurs* spurs = &tracker->alignment.spurs;
    *spurs = (fc_spurs){ .image = spurs->image };
    fc_excerpt_copy(stream, position, leftover.samples, leftover.count);
    if (tracker->config->has_spurs)
        fc_refine_spurs(spurs, leftover, 0);
    find_tones(tracker, spurs, leftover);
    tracker->certain.spurs = *spurs;
    return leftover.samples;
}

void fc_tracker_review_spurs(fc_tracker* tracker, fc_excerpt stream, int64_t position)
{
    const fc_leftover leftover = { tracker->scratch, tracker->fft->size, (double)position, 1, 0 };
    fc_spurs spurs = tracker->certain.spurs;
    fc_excerpt_copy(stream, position, leftover.samples, leftover.count);
    fc_remove_spurs(&spurs, position, leftover.samples, leftover.count);
    const float before = fc_energy(leftover.samples, leftover.count);
    fc_refine_spurs(&spurs, leftover, 1);
    if (fc_energy(leftover.samples, leftover.count) < (1 - STALE_SHARE) * before)
        fc_tracker_find_spurs(tracker, stream, position);
}

/// From the residual of the last comparison, as it was in the stream.
static fc_spurs refined_spurs(fc_tracker* self, fc_known known, double kept)
{
    const fc_burst_alignment* used = &self->alignment;
    const double time = fc_delayed(used, (double)known.time),
                 stretching = 1 + fc_trend_slope(&used->delay);
    const fc_phasor back = { (fc_complex)(cexp(I * fc_trend_at(&used->phase, time)) / used->gain),
                             fc_trend_slope(&used->phase) * stretching };
    fc_simd(fc_rotate)(self->residual, 0, back, self->scratch, known.count);
    fc_apply_wander(&used->wander, 1, known.time, self->scratch, known.count);
    const fc_leftover leftover = { self->scratch,
                                   known.count,
                                   (double)used->origin + time,
                                   stretching,
                                   fc_trend_slope(&used->phase) };
    fc_spurs spurs = used->spurs;
    fc_refine_spurs(&spurs, leftover, kept);
    find_tones(self, &spurs, leftover);
    return spurs;
}

/// From the end of the last comparison, as a preamble's length tells them well enough. The
/// receiver's image turns against the signal at twice the frequency offset.
static void learn_images(fc_tracker* self, fc_known known, double kept, fc_burst_alignment* next)
{
    const size_t count = fc_min(known.count, 2 * self->config->chirp), first = known.count - count;
    const size_t past = fc_channel_fit_taps(self->channel).count;
    const int64_t time = known.time + (int64_t)first;
    fc_complex *of_sender = self->scratch, *of_receiver = self->with_past;
    volk_32fc_conjugate_32fc(
        self->with_past, known.samples + first - past, (unsigned)(past + count));
    fc_channel_fit_predict(self->channel, self->with_past + past, of_sender, count);

    const fc_burst_alignment* used = &self->alignment;
    const double phase = fc_trend_at(&used->phase, fc_delayed(used, (double)time)) +
                         fc_wander_phase(&used->wander, (double)time + (double)count / 2);
    const fc_phasor mirrored = { (fc_complex)cexp(-2 * I * phase),
                                 -2 * fc_trend_slope(&used->phase) *
                                     (1 + fc_trend_slope(&used->delay)) };
    volk_32fc_conjugate_32fc(of_receiver, self->predicted + first, (unsigned)count);
    fc_simd(fc_rotate)(of_receiver, 0, mirrored, of_receiver, count);

    fc_complex factors[] = { next->sender_image, next->spurs.image };
    const fc_image_evidence evidence = { { of_sender, of_receiver },
                                         self->residual + first,
                                         count };
    fc_fit_images(&self->images, evidence, kept, factors);
    next->sender_image = factors[0];
    next->spurs.image = factors[1];
}

/// Ends a stretch. What its wander has left of the gain stays.
static void settle(fc_tracker* self, fc_burst_alignment next)
{
    const fc_wander* wander = &self->alignment.wander;
    if (wander->count > 0)
        next.gain /= (float)exp(wander->log_gains[wander->count - 1]);
    next.wander.count = 0;
    self->alignment = self->certain = next;
}

/// Learns the channel and the spurs from the last comparison, and then takes on `next`.
static void learn(fc_tracker* self, fc_known known, double kept, fc_burst_alignment next)
{
    next.spurs = refined_spurs(self, known, kept);
    if (self->config->has_spurs)
        learn_images(self, known, kept > 0 ? 1 : 0, &next);
    fc_channel_fit_learn(self->channel, known.samples, self->residual, known.count, kept);
    settle(self, next);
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
    next.delay =
        fc_trend_from(middle, 0, fc_trend_slope(&next.delay), tracker->config->clock_deviation);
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

void fc_tracker_refit(fc_tracker* tracker, fc_excerpt stream, fc_known symbols)
{
    const fc_burst_alignment* used = &tracker->alignment;
    for (int pass = 0; pass < 2; pass++) {
        fc_align(tracker->aligner, used, stream, symbols.time, tracker->residual, symbols.count);
        predict(tracker, symbols, used->sender_image, tracker->predicted);
        fc_simd(fc_add_scaled)(tracker->predicted, -1, tracker->residual, symbols.count);
        fc_channel_fit_learn(
            tracker->channel, symbols.samples, tracker->residual, symbols.count, 0);
    }
    tracker->alignment.spurs = refined_spurs(tracker, symbols, 0.5);
    tracker->certain = tracker->alignment;
}

/// What the last comparison has found beyond the wander that it was aligned with.
static fc_wander unseen_wander(const fc_tracker* self)
{
    fc_wander unseen = { self->block_count, (int64_t)self->blocks->time, self->config->period };
    fc_factor factors[FC_MAX_TRACKED_SYMBOLS];
    for (size_t i = 0; i < unseen.count; i++) {
        const fc_offsets* off = &self->blocks[i];
        const double phase = off->phase - fc_wander_phase(&self->alignment.wander, off->time);
        const double variance = 1 / (off->phase_weight + 1e-3);
        factors[i] = (fc_factor){ off->gain * cexp(I * phase), variance, variance };
    }
    fc_fit_wander(&unseen, factors, UNSEEN_DRIFT, (double)unseen.first_time);
    return unseen;
}

void fc_tracker_try(fc_tracker* tracker, fc_excerpt stream, fc_known guess)
{
    const fc_burst_alignment next = moved_on(tracker, stream, guess);
    fc_burst_alignment* own = &tracker->alignment;
    if (own->wander.count == 0) {
        *own = next;
        return;
    }
    const fc_wander unseen = unseen_wander(tracker);
    own->spurs = refined_spurs(tracker, guess, 1);
    own->delay = next.delay;
    fc_add_wander(&own->wander, &unseen);
}

/// Adds to a trend the delays that pilots have shown against the one that was `used`.
static fc_trend
with_pilots(fc_trend delay, const fc_trend* used, const fc_wander* times, fc_pilot_offsets offsets)
{
    for (size_t i = 0; i < times->count && isnormal(offsets.delay_weight); i++) {
        const double time = fc_wander_time(times, i), off = fmax(fmin(offsets.delays[i], 1), -1);
        fc_trend_add(&delay, time, fc_trend_at(used, time) + off, offsets.delay_weight);
    }
    return delay;
}

bool fc_tracker_retime(fc_tracker* tracker, const fc_wander* times, fc_pilot_offsets offsets)
{
    const fc_trend* used = &tracker->certain.delay;
    const fc_trend unknown = fc_trend_from(0, 0, 0, tracker->config->clock_deviation);
    const fc_trend shown = with_pilots(unknown, used, times, offsets);
    const double ahead = shown.time - used->time, off = shown.value - fc_trend_at(used, shown.time);
    const double variance = 1 / shown.weight + 1 / used->weight + ahead * ahead / used->spread;
    if (!(off * off > CONTRADICTION * variance))
        return false;
    tracker->certain.delay = shown;
    return true;
}

void fc_tracker_wander(fc_tracker* tracker, fc_wander wander, fc_pilot_offsets offsets)
{
    const fc_trend* phase = &tracker->certain.phase;
    const double period = (double)wander.period;
    const fc_drift expected = { 1 / phase->weight,
                                period * period / phase->spread,
                                period * rate_of(tracker->certain.walk) };
    const fc_trend* used = &tracker->certain.delay;
    fc_trend* delay = &tracker->alignment.delay;
    tracker->alignment = tracker->certain;
    *delay = with_pilots(*used, used, &wander, offsets);
    for (size_t i = 0; i < wander.count; i++) {
        const double time = fc_wander_time(&wander, i);
        const double moved = fc_trend_at(delay, time) - fc_trend_at(used, time);
        offsets.factors[i].value *= cexp(I * offsets.center * moved);
    }
    fc_fit_wander(&wander, offsets.factors, expected, phase->time);
    tracker->alignment.wander = wander;
}

void fc_tracker_coast(fc_tracker* tracker)
{
    const fc_wander* wander = &tracker->alignment.wander;
    fc_burst_alignment next = tracker->certain;
    next.phase.value += wander->phases[wander->count - 1];
    next.delay = tracker->alignment.delay;
    next.spurs = tracker->alignment.spurs;
    settle(tracker, next);
}

void fc_tracker_slip(fc_tracker* tracker, int64_t samples)
{
    tracker->certain.origin -= samples;
    tracker->alignment = tracker->certain;
}

double fc_phase_error(const fc_tracker* tracker)
{
    double sum = 0;
    for (const fc_offsets* off = tracker->blocks; off < tracker->blocks + tracker->block_count;
         off++)
        sum += off->phase * off->phase - 1 / off->phase_weight;
    return sum / (double)tracker->block_count;
}

double fc_phase_deviation(const fc_tracker* tracker, double time)
{
    const fc_trend phase = tracker->certain.phase;
    const double ahead = time - phase.time;
    return sqrt(rate_of(tracker->certain.walk) * fabs(ahead) + ahead * ahead / phase.spread);
}
