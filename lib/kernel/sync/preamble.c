// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/preamble.h"

#include "dsp/sinc.h"
#include "simd/arrays.h"

#include <math.h>

/// The share of a chirp that fades in, and that fades out. The sweep is as much wider than the
/// carriers, so that the outermost ones get half the amplitude.
static const double RAMP = 1.0 / 16;

double fc_chirp_rate(const fc_sync_config* config)
{
    return (1 + RAMP) * config->bandwidth / (double)config->chirp;
}

static void write_chirps(const fc_sync_config* config, bool tapered, fc_complex* up)
{
    fc_complex* down = up + config->chirp;
    const double half = (double)config->chirp / 2, ramp = tapered ? half : 2 * RAMP * half;
    for (size_t n = 0; n < config->chirp; n++) {
        const double t = (double)n - half, sweep = fc_chirp_rate(config) * t * t / 2;
        const double envelope = pow(sin(FC_PI / 2 * fmin((half - fabs(t)) / ramp, 1)), 2);
        up[n] = (fc_complex)(envelope * cexp(2 * FC_PI * I * (config->center * t + sweep)));
        down[n] = (fc_complex)(envelope * cexp(2 * FC_PI * I * (config->center * t - sweep)));
    }
}

/// The filter is 6 dB down one bin outside the carriers.
static void add_filtered(const fc_sync_config* config, const fc_complex* chirps, fc_complex* out)
{
    const double width = config->bandwidth + 1 / (double)config->size, lead = (double)config->lead;
    for (int64_t delay = 1 - (int64_t)config->lead; delay < (int64_t)config->lead; delay++) {
        const double t = (double)delay, gain = width * fc_sinc(width * t) * fc_kaiser(t / lead);
        const fc_complex tap = (fc_complex)(gain * cexp(2 * FC_PI * I * config->center * t));
        fc_simd(fc_add_scaled)(chirps, tap, out + delay, 2 * config->chirp);
    }
}

const fc_complex*
fc_preamble_create(fc_pool* pool, const fc_sync_config* config, size_t margin, bool tapered)
{
    FC_SCRATCH_POOL(scratch);
    fc_complex* chirps = FC_NEW(scratch, fc_complex, 2 * config->chirp);
    fc_complex* memory = FC_NEW(pool, fc_complex, 2 * (config->chirp + config->lead + margin));
    if (!memory || !chirps)
        return fc_pool_fail(pool);
    fc_complex* start = memory + margin + config->lead;
    write_chirps(config, tapered, config->lead > 0 ? chirps : start);
    if (config->lead > 0)
        add_filtered(config, chirps, start);
    return start;
}
