// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/survey.h"

#include <math.h>

void fc_block_powers(const fc_complex* samples, size_t size, size_t blocks, double* powers)
{
    for (size_t block = 0; block < blocks; block++) {
        double real = 0, imaginary = 0;
        for (const fc_complex* end = samples + size; samples < end; samples++) {
            real += (double)crealf(*samples) * crealf(*samples);
            imaginary += (double)cimagf(*samples) * cimagf(*samples);
        }
        powers[block] = (real + imaginary) / (double)size;
    }
}

size_t fc_scale_finite(fc_complex* samples, size_t count, float gain)
{
    size_t zeroed = 0;
    for (size_t i = 0; i < count; i++) {
        const bool is_finite = isfinite(crealf(samples[i])) && isfinite(cimagf(samples[i]));
        samples[i] = is_finite ? gain * samples[i] : 0;
        zeroed += !is_finite;
    }
    return zeroed;
}

size_t fc_count_at_full_scale(const fc_complex* samples, size_t count, float largest)
{
    const float* parts = (const float*)samples;
    size_t found = 0;
    for (size_t i = 0; i < 2 * count; i++)
        found += (parts[i] >= largest) | (parts[i] <= -1);
    return found;
}

void fc_apply_fade(fc_fade fade, uint64_t first, fc_complex* samples, size_t count)
{
    if (first >= fade.ramp && first + count + fade.ramp <= fade.length)
        return;
    for (uint64_t at = first; at < first + count; at++) {
        const uint64_t left = at < fade.length ? fade.length - 1 - at : 0;
        const uint64_t inward = at < left ? at : left;
        if (inward < fade.ramp)
            samples[at - first] *=
                (float)pow(sin(FC_PI / 2 * (double)inward / (double)fade.ramp), 2);
    }
}

// The run with the largest sum of log-likelihood ratios, by Kadane's algorithm.
fc_matching_span fc_find_matching_span(fc_samples sent, const fc_complex* received, double gain)
{
    fc_matching_span best = { 0, 0 };
    double sum = 0, most = 0;
    for (size_t i = 0, first = 0; i < sent.count; i++) {
        const double complex x = sent.samples[i];
        sum += creal((received[i] - gain / 2 * x) * conj(x));
        if (!(sum > 0)) {
            sum = 0;
            first = i + 1;
        } else if (sum > most) {
            most = sum;
            best = (fc_matching_span){ first, i + 1 };
        }
    }
    return best;
}

void fc_third_order(fc_samples in, fc_complex* out)
{
    const float peak = fc_simd(fc_peak_power)(in.samples, in.count);
    const float scale = peak > 0 ? 1 / sqrtf(peak) : 0;
    for (size_t i = 0; i < in.count; i++) {
        const fc_complex x = scale * in.samples[i];
        out[i] = x * fc_norm(x);
    }
}

enum {
    MIN_PILE = 8,
    /// Over the count at the next value. A rounded circle gives up to 1 / (sqrt(2) - 1) = 2.4.
    MIN_PILE_RATIO = 3,
};

// Over the top value.
static const double MIN_SECOND = 0.9; // A bare constellation has no values just below its top.
static const double MIN_SPREAD = 0.1; // A circle touches its top in one place, a square all along.

static inline void add_value(fc_rail* rail, float value, double across)
{
    if (!(value >= rail->second) || isinf(value))
        return;
    if (value > rail->top)
        *rail = (fc_rail){ .top = value, .second = rail->top, .at_second = rail->at_top };
    if (value == rail->top) {
        rail->at_top++;
        rail->across += across;
        rail->across_squared += across * across;
    } else {
        rail->at_second = value == rail->second ? rail->at_second + 1 : 1;
        rail->second = value;
    }
}

void fc_rails_add(fc_rails* rails, const fc_complex* samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float real = crealf(samples[i]), imaginary = cimagf(samples[i]);
        add_value(&rails->sides[0], real, imaginary);
        add_value(&rails->sides[1], imaginary, real);
        add_value(&rails->sides[2], -real, imaginary);
        add_value(&rails->sides[3], -imaginary, real);
    }
    rails->values += 2 * (uint64_t)count;
}

static bool is_clipped(const fc_rail* rail)
{
    if (rail->at_top < MIN_PILE || rail->at_top < MIN_PILE_RATIO * rail->at_second)
        return false;
    const double count = (double)rail->at_top, mean = rail->across / count;
    const double variance = rail->across_squared / count - mean * mean;
    return rail->second > MIN_SECOND * rail->top && variance > pow(MIN_SPREAD * rail->top, 2);
}

double fc_rails_clipped_share(const fc_rails* rails)
{
    uint64_t clipped = 0;
    for (size_t side = 0; side < FC_COUNT(rails->sides); side++)
        clipped += is_clipped(&rails->sides[side]) ? rails->sides[side].at_top : 0;
    return clipped ? (double)clipped / (double)rails->values : 0;
}
