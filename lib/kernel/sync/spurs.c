// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/spurs.h"

#include "dsp/filters.h"

#include <math.h>

/// A squared error of this many variances is no chance.
static const double SIGNIFICANT = 12;

/// A bin of noise is this many times above its neighbors' mean once in three million.
static const float TONE_OVER_NEIGHBORS = 20;
enum { NEAREST_NEIGHBOR = 3, FARTHEST_NEIGHBOR = 16 };

/// Of a tone's power: what its own drift and phase noise are taken to leave.
static const double LEAST_REMNANT = 1e-4;

static void add_tone(fc_phasor tone, fc_complex* samples, size_t count)
{
    fc_simd(fc_rotate)(samples, 0, (fc_phasor){ 1, -tone.step }, samples, count);
    fc_simd(fc_rotate)(samples, -tone.gain, (fc_phasor){ 1, tone.step }, samples, count);
}

void fc_remove_spurs(const fc_spurs* spurs, int64_t position, fc_complex* samples, size_t count)
{
    fc_simd(fc_add_constant)(samples, -spurs->dc, count);
    if (spurs->image != 0)
        fc_simd(fc_add_image)(samples, -spurs->image, samples, count);
    for (const fc_tone* tone = spurs->tones; tone < spurs->tones + spurs->tone_count; tone++) {
        const double complex first = cexp(I * fc_trend_at(&tone->phase, (double)position));
        const fc_phasor opposite = { (fc_complex)(-tone->amplitude * first),
                                     fc_trend_slope(&tone->phase) };
        add_tone(opposite, samples, count);
    }
}

// The errors along the tone and across it are alike in the mean, but only the phase's grows.
double fc_tone_remnant(const fc_tone* tone, double position)
{
    const double ahead = position - tone->phase.time;
    const double variance = 2 / tone->phase.weight + ahead * ahead / tone->phase.spread;
    return tone->amplitude * tone->amplitude * fmin(variance + LEAST_REMNANT, 2);
}

/// The same frequency, as it is between the stream's samples: within half the rate of the center.
static double unaliased(fc_leftover leftover, double frequency)
{
    return leftover.center + remainder(frequency - leftover.center, 2 * FC_PI);
}

/// A tone as the leftover would show it, times a factor.
static fc_phasor phasor_in(fc_leftover leftover, const fc_tone* tone, double factor)
{
    const double whole = floor(leftover.position);
    const double frequency = unaliased(leftover, fc_trend_slope(&tone->phase));
    const double phase = fc_trend_at(&tone->phase, whole) + frequency * (leftover.position - whole);
    return (fc_phasor){ (fc_complex)(factor * cexp(I * phase)), frequency * leftover.step };
}

static double noise_in(fc_leftover leftover)
{
    return fc_energy(leftover.samples, leftover.count) / (double)leftover.count;
}

/// Measures each half of the leftover against the tone, and returns whether they contradict it.
static bool refine_tone(fc_tone* tone, fc_leftover leftover, double kept)
{
    const size_t half = leftover.count / 2;
    const fc_phasor unit = phasor_in(leftover, tone, 1);
    const double variance = noise_in(leftover) / (double)half;
    const double remnant = fc_tone_remnant(tone, leftover.position + (double)leftover.count);
    double complex errors[2];
    for (size_t i = 0; i < 2; i++) {
        fc_complex* own = leftover.samples + i * half;
        const size_t count = i > 0 ? leftover.count - half : half;
        const double complex first = unit.gain * cexp(I * unit.step * (double)(i * half));
        const fc_phasor back = { (fc_complex)conj(first), -unit.step };
        errors[i] = fc_simd(fc_rotate)(own, 0, back, own, count) / (double)count;
    }
    // Turned forth again, with the tone put back.
    fc_simd(fc_rotate)(
        leftover.samples, (fc_complex)-tone->amplitude, unit, leftover.samples, leftover.count);

    const double largest = fmax(cabs(errors[0]), cabs(errors[1]));
    const bool contradicts = largest * largest > SIGNIFICANT * (variance + remnant);
    const fc_trend before = tone->phase;
    const double amplitude = tone->amplitude;
    fc_trend_forget(&tone->phase, contradicts ? 1e-9 : fmax(kept, 1e-9));
    const double first_angle = carg(amplitude + errors[0]);
    for (size_t i = 0; i < 2; i++) {
        const double complex found = amplitude + errors[i];
        const double time = leftover.position + leftover.step * ((double)i + 0.5) * (double)half;
        const double angle = first_angle + remainder(carg(found) - first_angle, 2 * FC_PI);
        const double weight = 2 * creal(found * conj(found)) / variance + 1e-9;
        fc_trend_add(&tone->phase, time, fc_trend_at(&before, time) + angle, weight);
        tone->amplitude += (cabs(found) - tone->amplitude) * weight / tone->phase.weight;
    }
    add_tone(phasor_in(leftover, tone, -tone->amplitude), leftover.samples, leftover.count);
    return contradicts;
}

/// A tone that may as well be DC becomes that, and one that has faded goes. Returns whether it
/// stays.
static bool is_worth_keeping(fc_spurs* spurs, const fc_tone* tone, fc_leftover leftover)
{
    const double frequency = remainder(fc_trend_slope(&tone->phase), 2 * FC_PI);
    const double power = tone->amplitude * tone->amplitude;
    if (!(power * (double)leftover.count > SIGNIFICANT * noise_in(leftover)))
        return false;
    if (frequency * frequency * tone->phase.spread > SIGNIFICANT)
        return true;
    spurs->dc += (fc_complex)(tone->amplitude *
                              cexp(I * fc_trend_at(&tone->phase, round(tone->phase.time))));
    return false;
}

static bool refine_dc(fc_spurs* spurs, fc_leftover leftover, double kept)
{
    const double count = (double)leftover.count, weight = count / noise_in(leftover);
    const fc_complex error =
        fc_simd(fc_complex_total)(leftover.samples, leftover.count) / (float)count;
    const bool contradicts = fc_norm(error) > SIGNIFICANT * (1 / weight + 1 / spurs->dc_weight);
    spurs->dc_weight = (contradicts ? 0 : kept * spurs->dc_weight) + weight;
    const fc_complex step = error * (float)(weight / spurs->dc_weight);
    spurs->dc += step;
    fc_simd(fc_add_constant)(leftover.samples, -step, leftover.count);
    return contradicts;
}

bool fc_refine_spurs(fc_spurs* spurs, fc_leftover leftover, double kept)
{
    if (!isnormal(noise_in(leftover)))
        return false;
    bool contradicts = false;
    for (size_t i = spurs->tone_count; i-- > 0;) {
        contradicts |= refine_tone(&spurs->tones[i], leftover, kept);
        if (!is_worth_keeping(spurs, &spurs->tones[i], leftover))
            spurs->tones[i] = spurs->tones[--spurs->tone_count];
    }
    return refine_dc(spurs, leftover, kept) || contradicts;
}

static bool stands_out(const fc_complex* spectrum, size_t size, size_t bin)
{
    float around = 0;
    for (size_t beside = NEAREST_NEIGHBOR; beside <= FARTHEST_NEIGHBOR; beside++)
        around += fc_norm(spectrum[(bin + beside) % size]) +
                  fc_norm(spectrum[(bin + size - beside) % size]);
    const float neighbors = 2 * (FARTHEST_NEIGHBOR - NEAREST_NEIGHBOR + 1);
    return fc_norm(spectrum[bin]) > TONE_OVER_NEIGHBORS * around / neighbors;
}

bool fc_find_tone(fc_spurs* spurs, fc_leftover leftover, const fc_complex* spectrum, size_t size)
{
    const size_t bin = fc_strongest_path((fbmcclip_taps){ spectrum, size });
    if (spurs->tone_count == FC_MAX_TONES || !stands_out(spectrum, size, bin))
        return false;
    const double width = 2 * FC_PI / (double)size;
    const double frequency = unaliased(leftover, width * (double)bin) / leftover.step;
    for (const fc_tone* known = spurs->tones; known < spurs->tones + spurs->tone_count; known++)
        if (fabs(remainder(fc_trend_slope(&known->phase) - frequency, 2 * FC_PI)) < width)
            return false;

    // The halves of the transform's span tell the frequency to within a bin on either side. They
    // are measured again once they no longer turn against the tone, and then all samples are.
    fc_tone tone = { fc_trend_from(leftover.position, 0, frequency, width) };
    fc_leftover start = leftover;
    start.count = fc_min(size, leftover.count);
    tone.phase.weight = 1;
    refine_tone(&tone, start, 0);
    refine_tone(&tone, start, 0);
    const fc_leftover rest = { leftover.samples + start.count,
                               leftover.count - start.count,
                               leftover.position + leftover.step * (double)start.count,
                               leftover.step,
                               leftover.center };
    add_tone(phasor_in(rest, &tone, -tone.amplitude), rest.samples, rest.count);
    refine_tone(&tone, leftover, 0);
    if (is_worth_keeping(spurs, &tone, leftover))
        spurs->tones[spurs->tone_count++] = tone;
    return true;
}
