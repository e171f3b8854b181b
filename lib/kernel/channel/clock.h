// SPDX-License-Identifier: GPL-3.0-or-later
// A receiver's sample clock that runs at another rate than the sender's.
#pragma once

#include "base/queue.h"
#include "dsp/array_resampler.h"

#define FC_MAX_CLOCK_PPM 1000

/// Times are in 2^-32 of a sent sample. Their sums are exact, so no result depends on how the
/// stream is cut.
typedef struct {
    fc_array_resampler* resampler;
    fc_queue sent;
    int64_t time;     ///< Of the next output, from the front of the queue.
    int64_t excess;   ///< Of the time between two outputs, over one sample.
    bool has_slipped; ///< Whether this burst has had an offset. Until then nothing is held back.
} fc_clock;

/// For up to `most` samples between two reads.
fc_clock fc_clock_create(fc_pool* pool, size_t most);

/// Positive for a fast sender, which gives fewer outputs.
void fc_clock_set(fc_clock* clock, double ppm);

/// Adds `count` sent samples, and returns them for the caller to fill.
fc_complex* fc_clock_append(fc_clock* clock, size_t count);

/// Writes the outputs whose neighbors are all there, and returns their number.
size_t fc_clock_read(fc_clock* clock, fc_complex* out);

/// The same for all the rest, as if silence followed.
size_t fc_clock_drain(fc_clock* clock, fc_complex* out);

/// The outputs still to come if the burst ends after `count` more samples.
uint64_t fc_clock_output_count(const fc_clock* clock, uint64_t count);

/// Starts a burst, whose first output falls on its first sample.
void fc_clock_clear(fc_clock* clock);
