// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/tdma.h"

#include "waveform/pulse_shapes.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static fbmcclip_status check(const fbmcclip_link_config* config)
{
    if (config->carriers.count != config->fft_size)
        return fc_invalid("carriers must equal fft_size (%" PRId64 ") for tdma, not %" PRId64
                          ": they count a block's points",
                          config->fft_size,
                          config->carriers.count);
    if (config->oversampling < 2)
        return fc_invalid(
            "oversampling must be from 2 to 16 for tdma, whose roll-off needs room, not 1");
    if (config->clip_oversampling < 2 && strcmp(config->reduction, "clip-filter") == 0)
        return fc_invalid(
            "clip_oversampling must be from 2 to 16 for tdma, whose roll-off needs room, not 1");
    return fc_ok();
}

static fc_geometry geometry(const fbmcclip_link_config* config, fc_sampling sampling)
{
    return (fc_geometry){
        .period = (size_t)config->fft_size * sampling.oversampling,
        .tail = (size_t)config->overlap * sampling.oversampling,
        .power = 1 / (double)sampling.oversampling,
    };
}

static void
synthesize(fc_waveform* waveform, const fc_complex* points, uint64_t index, fc_complex* samples)
{
    (void)index;
    memset(samples + waveform->geometry.tail, 0, waveform->geometry.period * sizeof *samples);
    fc_simd(fc_add_pulses)(((const fc_tdma_waveform*)waveform)->train, points, samples);
}

static void
analyze(fc_waveform* waveform, const fc_complex* samples, uint64_t index, fc_complex* points)
{
    (void)index;
    fc_simd(fc_match_pulses)(((const fc_tdma_waveform*)waveform)->train, samples, points);
}

static fc_waveform* create(fc_pool* pool, const fbmcclip_link* link, fc_sampling sampling)
{
    const fc_geometry sizes = geometry(&link->config, sampling);
    const size_t length = sizes.tail + 1, step = sampling.oversampling;
    float* pulse = FC_NEW(pool, float, length);
    if (!pulse)
        return NULL;
    float energy = 0;
    for (size_t i = 0; i < length; i++) {
        const double time = ((double)i - (double)sizes.tail / 2) / (double)step;
        pulse[i] = (float)fc_root_raised_cosine(time, &link->config);
        energy += pulse[i] * pulse[i];
    }
    for (size_t i = 0; i < length; i++)
        pulse[i] /= sqrtf(energy);
    const fc_tdma_waveform self = { { sizes, synthesize, analyze },
                                    { link->carriers, step, length, pulse } };
    return FC_KEEP(pool, self);
}

const fc_waveform_type fc_tdma = { "tdma",   "one-tap", check,
                                   geometry, create,    .is_single_carrier = true };
