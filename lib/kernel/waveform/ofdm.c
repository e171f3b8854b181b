// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static fbmcclip_status check(const fbmcclip_link_config* config)
{
    if (config->cyclic_prefix <= config->fft_size)
        return fc_ok();
    return fc_invalid("cyclic_prefix must be from 0 to fft_size (%" PRId64 "), not %" PRId64,
                      config->fft_size,
                      config->cyclic_prefix);
}

static fc_geometry geometry(const fbmcclip_link_config* config, fc_sampling sampling)
{
    const size_t size = (size_t)config->fft_size * sampling.oversampling;
    return (fc_geometry){
        .period = size + sampling.prefix * sampling.oversampling,
        .power = (double)config->carriers.count / (double)size,
    };
}

static void
synthesize(fc_waveform* waveform, const fc_complex* points, uint64_t index, fc_complex* samples)
{
    (void)index;
    const fc_ofdm_waveform* self = (const fc_ofdm_waveform*)waveform;
    fc_simd(fc_place)(self->map, points, self->weights, 1, self->inverse->in);
    fc_fft_transform(self->inverse, self->inverse->in, samples + self->prefix);
    memcpy(samples, samples + self->size, self->prefix * sizeof *samples);
}

static void
analyze(fc_waveform* waveform, const fc_complex* samples, uint64_t index, fc_complex* points)
{
    (void)index;
    const fc_ofdm_waveform* self = (const fc_ofdm_waveform*)waveform;
    fc_fft_transform(self->forward, samples + self->prefix, self->forward->out);
    fc_simd(fc_pick)(self->map, self->forward->out, self->weights, 1, points);
}

static fc_waveform* create(fc_pool* pool, const fbmcclip_link* link, fc_sampling sampling)
{
    const size_t size = (size_t)link->config.fft_size * sampling.oversampling;
    const fc_ofdm_waveform self = {
        .base = { geometry(&link->config, sampling), synthesize, analyze },
        .size = size,
        .prefix = sampling.prefix * sampling.oversampling,
        .map = fc_carrier_map_create(pool, link, size),
        .inverse = fc_fft_create(pool, size, FC_INVERSE),
        .forward = fc_fft_create(pool, size, FC_FORWARD),
        .weights = FC_NEW(pool, fc_complex, link->carriers),
    };
    if (!self.map || !self.inverse || !self.forward || !self.weights)
        return NULL;
    for (size_t carrier = 0; carrier < link->carriers; carrier++)
        self.weights[carrier] = 1 / sqrtf((float)size);
    return FC_KEEP(pool, self);
}

const fc_waveform_type fc_ofdm = { "ofdm", "one-tap", check, geometry, create };
