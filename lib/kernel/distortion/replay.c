// SPDX-License-Identifier: GPL-3.0-or-later
#include "distortion/replay.h"

#include "base/random.h"
#include "distortion/clip_filter.h"

#include <math.h>

fc_reducer* fc_replay_create(fc_pool* pool, const fbmcclip_link* link)
{
    // Clipping the samples that are sent, and analyzing them, is one more round at their rate.
    fc_reducer* rounds =
        fc_clip_rounds_create(pool, link, fc_clipping_rate(link), link->reduction->clips_samples);
    return fc_reducers_in_series(pool, link->reduction->create(pool, link), rounds);
}

fc_bussgang fc_bussgang_fit(const fc_correlation* sums, size_t count)
{
    if (!(sums->energy_b > 0))
        return (fc_bussgang){ 1, 0 };
    const double complex gain = (sums->cross_real + I * sums->cross_imaginary) / sums->energy_b;
    const double rest = sums->energy_a - pow(cabs(gain), 2) * sums->energy_b;
    return (fc_bussgang){ (fc_complex)gain, (float)(fmax(rest, 0) / (double)count) };
}

// 2^19 samples give the gain to 0.03% and the distortion to 0.5%.
size_t fc_calibration_symbols(const fbmcclip_link* link)
{
    return fc_max(((size_t)1 << 19) / (size_t)link->config.fft_size, 32);
}

void fc_calibration_points(const fbmcclip_link* link, size_t symbol, fc_complex* points)
{
    uint64_t state = symbol;
    for (size_t i = 0; i < link->carriers; i++)
        points[i] =
            link->constellation.points[fc_random(&state) >> (64 - link->constellation.bits)];
}

fc_bussgang fc_bussgang_calibrate(const fbmcclip_link* link,
                                  fc_reducer* replay,
                                  float clip_ratio,
                                  fc_complex* scratch)
{
    if (!link->reduction->distorts)
        return (fc_bussgang){ 1, 0 };
    // The first `delay` symbols lack neighbors on their left, so they are not counted.
    const size_t symbols = fc_calibration_symbols(link), settled = 2 * replay->delay;
    fc_correlation sums = { 0 };
    replay->reset(replay, 0);
    for (size_t symbol = 0; symbol < settled + symbols; symbol++) {
        fc_calibration_points(link, symbol, scratch);
        const fc_symbol out = replay->step(replay, (fc_symbol){ scratch, clip_ratio });
        if (symbol < settled)
            continue;
        if (replay->delay > 0)
            fc_calibration_points(link, symbol - replay->delay, scratch);
        FC_LOOP(fc_correlate)(out.points, scratch, link->carriers, &sums);
    }
    return fc_bussgang_fit(&sums, symbols * link->carriers);
}
