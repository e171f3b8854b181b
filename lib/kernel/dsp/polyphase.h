// SPDX-License-Identifier: GPL-3.0-or-later
// The inner loop of the array resampler.
#pragma once

#include "dsp/array_resampler.h"

/// Filters for evenly spaced fractions of a sample, and the samples that they read.
typedef struct {
    size_t length; ///< Of a filter; a multiple of FC_MAX_WIDTH.
    size_t phases;
    float* taps; ///< A filter for each phase, and for the one after the last.
    float *real, *imaginary;
} fc_polyphase;

/// A filter starts at the sample before its position, and lies between the two nearest phases.
FC_DECLARE_LOOP(
    void, fc_polyphase_filter, const fc_polyphase* bank, fc_positions grid, fc_complex* out);
