// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/upsampler.h"

#include "dsp/sinc.h"

#include <math.h>

size_t fc_upsampler_reach(size_t factor, double edge)
{
    // The cap keeps the images of a signal's side lobes down too.
    const double transition = fmin(1 - 2 * edge, 0.2);
    return factor > 1 ? (size_t)ceil(2.4 / transition) : 0; // Kaiser's formula, for 77 dB.
}

fc_upsampler* fc_upsampler_create(fc_pool* pool, size_t factor, size_t reach, size_t count)
{
    const size_t phases = fc_round_up(factor / 2, FC_PHASES_AT_ONCE);
    const fc_upsampler self = { factor, reach, count, FC_NEW(pool, fc_folded_tap, phases * reach) };
    float* taps = FC_NEW(pool, float, 2 * reach);
    if (fc_pool_failed(pool))
        return NULL;
    for (size_t phase = 1; phase <= factor / 2; phase++) {
        fc_fractional_delay(fc_deep_kaiser, reach, (double)phase / (double)factor, taps);
        for (size_t k = 0; k < reach; k++) {
            const float early = taps[k], late = taps[2 * reach - 1 - k];
            self.taps[(phase - 1) * reach + k] =
                (fc_folded_tap){ (early + late) / 2, (early - late) / 2 };
        }
    }
    return FC_KEEP(pool, self);
}
