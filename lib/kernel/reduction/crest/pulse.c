// SPDX-License-Identifier: GPL-3.0-or-later
#include "reduction/crest/pulse.h"

#include "dsp/sinc.h"

#include <math.h>

/// The ideal filter's response, with each edge in the middle of its skirt.
static double complex ideal_at(const fc_crest_plan* plan, double time)
{
    double complex sum = 0;
    for (size_t i = 0; i < plan->band_count; i++) {
        const fbmcclip_band band = plan->bands[i];
        const double width = band.high - band.low + plan->skirt;
        sum += width * fc_sinc(width * time) * cexp(I * FC_PI * (band.low + band.high) * time);
    }
    return sum;
}

fc_crest_pulse* fc_crest_pulse_create(fc_pool* pool, const fc_crest_plan* plan)
{
    // Kaiser's formula, for 54 dB. The pulses are themselves 12 dB or more below the signal.
    fc_crest_pulse pulse = { .reach = (size_t)ceil(1.65 / plan->skirt) };
    const size_t length = 2 * pulse.reach + 1;
    pulse.stride = length + FC_PULSE_PADDING;
    pulse.taps = FC_NEW(pool, fc_complex, FC_PULSE_PADDING + (FC_PULSE_STEPS + 1) * pulse.stride);
    if (fc_pool_failed(pool))
        return NULL;
    pulse.taps += FC_PULSE_PADDING;

    const double height = creal(ideal_at(plan, 0)), reach = (double)pulse.reach;
    double energy = 0;
    for (size_t step = 0; step <= FC_PULSE_STEPS; step++) {
        const double offset = (double)step / FC_PULSE_STEPS - 0.5;
        const double complex scale = cexp(-I * carg(ideal_at(plan, -offset))) / height;
        for (size_t k = 0; k < length; k++) {
            const double time = (double)k - reach - offset;
            const fc_complex tap =
                (fc_complex)(scale * ideal_at(plan, time) * fc_kaiser(time / (reach + 0.5)));
            pulse.taps[step * pulse.stride + k] = tap;
            energy += fc_norm(tap) / (FC_PULSE_STEPS + 1);
        }
    }
    // In the bands, the spectrum is flat at 1 / height.
    const double width = height - plan->skirt * (double)plan->band_count;
    pulse.share_in_band = width / (height * height * energy);
    return FC_KEEP(pool, pulse);
}
