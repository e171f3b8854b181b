// SPDX-License-Identifier: GPL-3.0-or-later
// For measuring recordings, whose samples may have any value that a float can.
#pragma once

#include "dsp/array_resampler.h"

/// The mean power of each of `blocks` blocks of `size` samples. Doubles hold any float's square.
void fc_block_powers(const fc_complex* samples, size_t size, size_t blocks, double* powers);

/// In place. A sample that is NaN or infinite becomes 0; returns how many did.
size_t fc_scale_finite(fc_complex* samples, size_t count, float gain);

/// Counts the real and imaginary parts from `largest` up, and from -1 down.
size_t fc_count_at_full_scale(const fc_complex* samples, size_t count, float largest);

/// Rises from 0 at the first of `length` samples as sin^2 over `ramp` of them, and falls likewise.
typedef struct {
    uint64_t length, ramp;
} fc_fade;

/// In place, on the samples from number `first` on. Those past the fade's length become 0.
void fc_apply_fade(fc_fade fade, uint64_t first, fc_complex* samples, size_t count);

// A recorder's clipping shows as values of I or Q that pile up at their highest or lowest:

/// The highest values of I, Q, -I or -Q.
typedef struct {
    float top, second;
    uint64_t at_top, at_second;
    double across, across_squared; ///< Sums of the sample's other part, at the top.
} fc_rail;

/// It starts as zeros.
typedef struct {
    fc_rail sides[4];
    uint64_t values;
} fc_rails;

void fc_rails_add(fc_rails* rails, const fc_complex* samples, size_t count);

/// The share of the values of I and Q that were clipped.
double fc_rails_clipped_share(const fc_rails* rails);

// For a capture that has been lined up with what was sent:

typedef struct {
    size_t first, end;
} fc_matching_span;

/// The run of samples in which `received` holds `gain` times what was sent, rather than none of it.
fc_matching_span fc_find_matching_span(fc_samples sent, const fc_complex* received, double gain);

/// out = x |x|^2, where x is `in` over its peak: the distortion with the narrowest spectrum.
void fc_third_order(fc_samples in, fc_complex* out);
