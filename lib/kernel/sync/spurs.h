// SPDX-License-Identifier: GPL-3.0-or-later
// What a receiving radio adds to its stream: DC, the image of its mixer, and tones, be they its own
// or other stations' carriers.
#pragma once

#include "base/pool.h"
#include "sync/trend.h"

#define FC_MAX_TONES 3

typedef struct {
    fc_trend phase; ///< Over the position in the stream.
    double amplitude;
} fc_tone;

typedef struct {
    fc_complex dc;
    double dc_weight; ///< 1 over the variance of that estimate.
    fc_complex image; ///< The factor on the conjugate of all but the DC.
    size_t tone_count;
    fc_tone tones[FC_MAX_TONES];
} fc_spurs;

/// In place, from the samples that start at this position.
void fc_remove_spurs(const fc_spurs* spurs, int64_t position, fc_complex* samples, size_t count);

/// The power that is expected to be left of a tone at a later position.
double fc_tone_remnant(const fc_tone* tone, double position);

/// What is left of the stream without its spurs and, as far as it is known, the signal. It has the
/// stream's scale and frequencies, but may have been resampled.
typedef struct {
    fc_complex* samples;
    size_t count;
    double position, step; ///< Of the first sample in the stream, and from one to the next.
    double center;         ///< Of the band that the resampler took, in radians a sample.
} fc_leftover;

/// Corrects the DC and the tones by what is left of them, and takes that out of the leftover. What
/// was learned before counts `kept` times, and not at all if the leftover clearly contradicts it.
/// Returns whether it did.
bool fc_refine_spurs(fc_spurs* spurs, fc_leftover leftover, double kept);

/// Takes on the tone that stands out most from the leftover's spectrum, if any does, and returns
/// whether. The spectrum is that of its first `size` samples.
bool fc_find_tone(fc_spurs* spurs, fc_leftover leftover, const fc_complex* spectrum, size_t size);
