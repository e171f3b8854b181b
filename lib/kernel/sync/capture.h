// SPDX-License-Identifier: GPL-3.0-or-later
// Lines up a capture of an amplifier's output with the samples that were sent:
//
//     capture[k] = gain * sent((k - delay) / step) * exp(j 2 pi frequency k) + dc + distortion
#pragma once

#include "base/status.h"
#include "dsp/array_resampler.h"

/// The fewest samples that each array must have, counted at the lower of the two rates.
#define FC_CAPTURE_MIN_SAMPLES 256

/// The most by which the two rates may differ, either way.
#define FC_CAPTURE_MAX_STEP 64.0

typedef struct {
    double delay;     ///< Where in the capture sent sample 0 arrives. It may be negative.
    double step;      ///< Capture samples for each sent sample, clock offset included.
    double frequency; ///< Cycles a capture sample.
    fc_complex gain, dc;
    double coherence;    ///< The share of the capture's power that is the sent signal.
    size_t first, count; ///< The sent samples that the capture covers.
    double exact_delay;  ///< With its fraction, also where `delay` was rounded.
} fc_alignment;

/// An alignment that holds, to a part of a sample, for the sent samples within `reach` of `place`.
typedef struct {
    double delay, step, frequency;
    double place, reach;
} fc_capture_guess;

/// An offset that the data do not show comes out as exactly none. If then the step is 1, a delay
/// within 0.1 of a whole number is rounded, since a filter would cut the edge of the band.
/// With a `given` guess there is no search, so it keeps to one repeat of a periodic signal. It
/// allocates, and fails if the two do not match.
fbmcclip_status fc_capture_align(fc_samples sent,
                                 fc_samples capture,
                                 double step,
                                 const fc_capture_guess* given,
                                 fc_alignment* found);

/// Whether fc_capture_resample() filters, and so keeps only FC_RESAMPLED_BAND.
bool fc_capture_is_filtered(const fc_alignment* alignment);

/// Writes `count` samples that match sent[first...], with DC, frequency and gain undone.
/// It fails only for lack of memory.
fbmcclip_status
fc_capture_resample(fc_samples capture, const fc_alignment* alignment, fc_complex* out);
