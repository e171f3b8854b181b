// SPDX-License-Identifier: GPL-3.0-or-later
// An oscillator with phase noise. Its phase is a whole number of 2^-32 cycles, which wraps around
// without rounding, so no result depends on how a stream is cut.
#pragma once

#include "dsp/noise.h"

/// Frequencies are in cycles a sample.
typedef struct {
    double frequency;
    double linewidth;      ///< The full width at half power that a random walk of the phase gives.
    double loop_bandwidth; ///< Of a synthesizer, whose phase error is white noise through one pole,
    double jitter;         ///< with this RMS in cycles.
} fc_oscillator_config;

typedef struct {
    fc_noise noise;
    uint32_t phase, step;
    float error; ///< The synthesizer's, on top of the phase.
    float pole;
    float walk_deviation, error_deviation; ///< Of what each sample adds to the two.
} fc_oscillator;

/// Keeps the phase.
void fc_oscillator_set(fc_oscillator* oscillator, fc_oscillator_config config);

/// Starts at the phase 0.
void fc_oscillator_reset(fc_oscillator* oscillator, uint64_t seed);

/// Multiplies the samples by the oscillator. One that rests at the phase 0 leaves them untouched.
void fc_oscillator_mix(fc_oscillator* oscillator, fc_complex* samples, size_t count);

/// samples[i] *= exp(j phases[i])
FC_DECLARE_LOOP(void, fc_mix_phases, fc_complex* samples, const uint32_t* phases, size_t count);

/// A number of cycles as such a phase.
uint32_t fc_phase_of(double cycles);
