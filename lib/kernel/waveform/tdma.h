// SPDX-License-Identifier: GPL-3.0-or-later
// A single carrier of root-raised-cosine pulses, one for each sample before oversampling. A
// "symbol" of the link is a block of fft_size of them, and each pulse is `overlap` of them long.
#pragma once

#include "simd/dispatch.h"
#include "waveform/waveform.h"

typedef struct {
    size_t points; ///< In a block.
    size_t step;   ///< Samples from one point to the next.
    size_t length; ///< Of the pulse: overlap * step + 1.
    const float* pulse;
} fc_pulse_train;

typedef struct {
    fc_waveform base;
    fc_pulse_train train;
} fc_tdma_waveform;

/// Adds each point's pulse to the samples.
FC_DECLARE_LOOP(
    void, fc_add_pulses, fc_pulse_train train, const fc_complex* points, fc_complex* samples);

/// The matched filter's output at each point.
FC_DECLARE_LOOP(
    void, fc_match_pulses, fc_pulse_train train, const fc_complex* samples, fc_complex* points);
