// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/tuner.h"

#include "simd/arrays.h"

void fc_tuner_set(fc_tuner* tuner, fc_tuner_config config)
{
    tuner->config = config;
    fc_oscillator_set(&tuner->oscillator, config.oscillator);
}

void fc_tuner_reset(fc_tuner* tuner, uint64_t noise_seed, uint64_t phase_seed)
{
    fc_noise_seed(&tuner->noise, noise_seed);
    fc_oscillator_reset(&tuner->oscillator, phase_seed);
    tuner->tone_phase = 0;
}

void fc_add_image(fc_complex* samples, fc_complex gain, size_t count)
{
    if (gain != 0)
        fc_simd(fc_add_conjugate)(samples, gain, count);
}

void fc_tuner_execute(fc_tuner* tuner, fc_complex* samples, size_t count)
{
    const fc_tuner_config* config = &tuner->config;
    fc_oscillator_mix(&tuner->oscillator, samples, count);
    if (config->tone_amplitude > 0) {
        const uint32_t step = fc_phase_of(config->tone_frequency);
        fc_simd(fc_add_tone)(samples, config->tone_amplitude, tuner->tone_phase, step, count);
        tuner->tone_phase += (uint32_t)count * step;
    }
    fc_noise_add(&tuner->noise, config->noise_power, samples, count);
    fc_add_image(samples, config->image, count);
    fc_simd(fc_add_constant)(samples, config->dc, count);
    if (config->bits > 0)
        fc_simd(fc_quantize)(samples, config->bits, config->full_scale, count);
}
