// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/oscillator.h"

#include <math.h>

enum { PIECE = 512 };

static const double CYCLE = 0x1p32;

uint32_t fc_phase_of(double cycles) { return (uint32_t)llround(cycles * CYCLE); }

/// Of a small number that is already in the unit of a phase, and may be negative.
static uint32_t wrapped(float phase) { return (uint32_t)(int64_t)phase; }

void fc_oscillator_set(fc_oscillator* oscillator, fc_oscillator_config config)
{
    const double pole = exp(-2 * FC_PI * config.loop_bandwidth);
    oscillator->step = fc_phase_of(config.frequency);
    oscillator->pole = (float)pole;
    oscillator->error_deviation = (float)(CYCLE * config.jitter * sqrt(1 - pole * pole));
    // A variance of 2 pi linewidth square radians a sample gives a Lorentzian line of that width.
    oscillator->walk_deviation = (float)(CYCLE * sqrt(config.linewidth / (2 * FC_PI)));
    if (oscillator->error_deviation == 0) {
        oscillator->phase += wrapped(oscillator->error);
        oscillator->error = 0;
    }
}

void fc_oscillator_reset(fc_oscillator* oscillator, uint64_t seed)
{
    fc_noise_seed(&oscillator->noise, seed);
    oscillator->phase = 0;
    oscillator->error = 0;
}

static void run_steadily(fc_oscillator* self, uint32_t* restrict phases, size_t count)
{
    for (size_t i = 0; i < count; i++)
        phases[i] = self->phase + (uint32_t)i * self->step;
    self->phase += (uint32_t)count * self->step;
}

static void run_with_noise(fc_oscillator* self, uint32_t* restrict phases, size_t count)
{
    fc_complex draws[PIECE] = { 0 };
    fc_noise_add(&self->noise, 2, draws, count); // Two real numbers of unit variance each.
    for (size_t i = 0; i < count; i++) {
        phases[i] = self->phase + wrapped(self->error);
        self->phase += self->step + wrapped(self->walk_deviation * crealf(draws[i]));
        self->error = self->pole * self->error + self->error_deviation * cimagf(draws[i]);
    }
}

void fc_oscillator_mix(fc_oscillator* oscillator, fc_complex* samples, size_t count)
{
    const bool is_noisy = oscillator->walk_deviation > 0 || oscillator->error_deviation > 0;
    if (!is_noisy && oscillator->step == 0 && oscillator->phase == 0)
        return;
    uint32_t phases[PIECE];
    for (size_t at = 0; at < count; at += PIECE) {
        const size_t piece = fc_min(PIECE, count - at);
        (is_noisy ? run_with_noise : run_steadily)(oscillator, phases, piece);
        fc_simd(fc_mix_phases)(samples + at, phases, piece);
    }
}
