// SPDX-License-Identifier: GPL-3.0-or-later
// A direct-conversion receiver, from its antenna to its converter.
#pragma once

#include "channel/oscillator.h"

/// In the order in which they act. Each is off at 0.
typedef struct {
    fc_oscillator_config oscillator;
    double tone_frequency; ///< In cycles a sample.
    float tone_amplitude;
    float noise_power;
    fc_complex image; ///< The gain of the signal's conjugate.
    fc_complex dc;
    int bits;
    float full_scale; ///< Of each of the converter's two rails.
} fc_tuner_config;

typedef struct {
    fc_noise noise;
    fc_oscillator oscillator;
    fc_tuner_config config;
    uint32_t tone_phase;
} fc_tuner;

/// Keeps the phases.
void fc_tuner_set(fc_tuner* tuner, fc_tuner_config config);

void fc_tuner_reset(fc_tuner* tuner, uint64_t noise_seed, uint64_t phase_seed);
void fc_tuner_execute(fc_tuner* tuner, fc_complex* samples, size_t count);

/// What rails of unequal gain, or at no right angle, do in either radio. A gain of 0 does nothing.
void fc_add_image(fc_complex* samples, fc_complex gain, size_t count);

/// samples[i] += gain * conj(samples[i])
FC_DECLARE_LOOP(void, fc_add_conjugate, fc_complex* samples, fc_complex gain, size_t count);

/// samples[i] += amplitude * exp(j (phase + i step)), with phases as an oscillator has them.
FC_DECLARE_LOOP(void,
                fc_add_tone,
                fc_complex* samples,
                float amplitude,
                uint32_t phase,
                uint32_t step,
                size_t count);

/// Rounds each rail to the nearest code in two's complement, and keeps the scale. NaN becomes 0.
FC_DECLARE_LOOP(void, fc_quantize, fc_complex* samples, int bits, float full_scale, size_t count);
