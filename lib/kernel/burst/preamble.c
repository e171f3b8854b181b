// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/preamble.h"

#include "distortion/reduction.h"

#include <math.h>

/// The share of a chirp that fades in, and that fades out. The sweep is as much wider than the
/// carriers, so that the outermost ones get half the amplitude.
static const double RAMP = 1.0 / 16;

static const float HIGHEST_RATIO = 1.4F, BELOW_CLIPPING = 0.95F;

double fc_chirp_rate(const fc_burst_format* format)
{
    return (1 + RAMP) * format->bandwidth / (double)format->chirp;
}

const fc_complex*
fc_preamble_create(fc_pool* pool, const fc_burst_format* format, size_t margin, bool tapered)
{
    fc_complex* memory = FC_NEW(pool, fc_complex, 2 * (format->chirp + margin));
    if (!memory)
        return NULL;
    fc_complex *up = memory + margin, *down = up + format->chirp;
    const double half = (double)format->chirp / 2, ramp = tapered ? half : 2 * RAMP * half;
    for (size_t n = 0; n < format->chirp; n++) {
        const double t = (double)n - half, sweep = fc_chirp_rate(format) * t * t / 2;
        const double envelope = pow(sin(FC_PI / 2 * fmin((half - fabs(t)) / ramp, 1)), 2);
        up[n] = (fc_complex)(envelope * cexp(2 * FC_PI * I * (format->center * t + sweep)));
        down[n] = (fc_complex)(envelope * cexp(2 * FC_PI * I * (format->center * t - sweep)));
    }
    return up;
}

float fc_preamble_ratio(const fbmcclip_link* link, fc_levels levels)
{
    const float clip_ratio = link->reduction->distorts ? levels.clip_ratio : INFINITY;
    return fminf(BELOW_CLIPPING * clip_ratio, HIGHEST_RATIO);
}
