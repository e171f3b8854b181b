// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/interpolator.h"

#include "simd/arrays.h"

#include <math.h>

enum { TAPS = 2 * FC_INTERPOLATOR_REACH };

struct fc_interpolator {
    size_t factor;
    fc_path* phases; ///< TAPS paths for each place between two samples.
    fc_complex between[FC_INTERPOLATOR_PIECE];
};

/// A sinc under a Hann window: within 0.05 dB up to 94% of the band.
static float kernel(double time)
{
    const double window = pow(cos(FC_PI * time / TAPS), 2);
    return (float)(window * sin(FC_PI * time) / (FC_PI * time));
}

fc_interpolator* fc_interpolator_create(fc_pool* pool, size_t factor)
{
    fc_interpolator* self = FC_NEW(pool, fc_interpolator, 1);
    fc_path* phases = FC_NEW(pool, fc_path, factor * TAPS);
    if (!self || !phases)
        return NULL;
    self->factor = factor;
    self->phases = phases;
    for (size_t phase = 1; phase < factor; phase++)
        for (size_t tap = 0; tap < TAPS; tap++) {
            const double time =
                (double)tap - FC_INTERPOLATOR_REACH + (double)phase / (double)factor;
            phases[phase * TAPS + tap] = (fc_path){ tap, kernel(time) };
        }
    return self;
}

float fc_interpolator_peak(fc_interpolator* interpolator, const fc_complex* samples, size_t count)
{
    fc_complex* between = interpolator->between;
    float peak = fc_simd(fc_peak_power)(samples, count);
    for (size_t phase = 1; phase < interpolator->factor; phase++) {
        const fc_path* paths = interpolator->phases + phase * TAPS;
        fc_simd(fc_convolve)(samples + FC_INTERPOLATOR_REACH, paths, TAPS, between, count);
        peak = fmaxf(peak, fc_simd(fc_peak_power)(between, count));
    }
    return peak;
}
