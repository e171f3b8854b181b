// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/tdma.h"

#include <math.h>
#include <string.h>

static fbmcclip_status check(const fc_waveform_config* config)
{
    if (config->carriers != config->fft_size)
        return fc_invalid("carriers must equal fft_size (%zu) for tdma, not %zu"
                          ": they count a block's points",
                          config->fft_size,
                          config->carriers);
    return fc_ok();
}

static fc_geometry geometry(const fc_waveform_config* config)
{
    return (fc_geometry){
        .period = fc_transform_size(config),
        .tail = config->pulse.overlap * config->oversampling,
        .power = 1 / (double)config->oversampling,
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

static fc_waveform* create(fc_pool* pool, const fc_waveform_config* config)
{
    const fc_geometry sizes = geometry(config);
    const size_t length = sizes.tail + 1, step = config->oversampling;
    float* pulse = FC_NEW(pool, float, length);
    if (!pulse)
        return NULL;
    float energy = 0;
    for (size_t i = 0; i < length; i++) {
        const double time = ((double)i - (double)sizes.tail / 2) / (double)step;
        pulse[i] = (float)fc_root_raised_cosine(time, &config->pulse);
        energy += pulse[i] * pulse[i];
    }
    for (size_t i = 0; i < length; i++)
        pulse[i] /= sqrtf(energy);
    const fc_tdma_waveform self = { { sizes, synthesize, analyze },
                                    { config->carriers, step, length, pulse } };
    return FC_KEEP(pool, self);
}

const fc_waveform_type fc_tdma = {
    "tdma", check, geometry, create, .is_single_carrier = true, .needs_oversampling = true
};
