// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/smt.h"

#include "waveform/pulse.h"

static fc_geometry geometry(const fbmcclip_link_config* config, fc_sampling sampling)
{
    const size_t size = (size_t)config->fft_size * sampling.oversampling;
    return (fc_geometry){
        .period = size,
        .tail = (size_t)config->overlap * size - size / 2,
        .power = (double)config->carriers.count / (double)size,
    };
}

static void
synthesize(fc_waveform* waveform, const fc_complex* points, uint64_t index, fc_complex* samples)
{
    const fc_smt_waveform* self = (const fc_smt_waveform*)waveform;
    const fc_complex* both = self->inverse->out;
    fc_simd(fc_place)(self->map, points, self->weights, fc_smt_sign(index) / 2, self->inverse->in);
    fc_fft_execute(self->inverse);
    fc_simd(fc_add_mirror_image)(both, both, 1, self->scratch[0], self->bank.size);
    fc_simd(fc_add_mirror_image)(both, both, -1, self->scratch[1], self->bank.size);
    fc_simd(fc_polyphase_spread)(self->bank, self->scratch[0], self->scratch[1], samples);
}

static void
analyze(fc_waveform* waveform, const fc_complex* samples, uint64_t index, fc_complex* points)
{
    const fc_smt_waveform* self = (const fc_smt_waveform*)waveform;
    fc_complex *sum = self->forward->in, *difference = self->scratch[0];
    fc_simd(fc_polyphase_fold)(self->bank, samples, sum, difference);
    fc_simd(fc_add_mirror_image)(sum, difference, 1, sum, self->bank.size);
    fc_fft_execute(self->forward);
    fc_simd(fc_pick)(self->map, self->forward->out, self->weights, fc_smt_sign(index) / 2, points);
}

static fc_waveform* create(fc_pool* pool, const fbmcclip_link* link, fc_sampling sampling)
{
    const fbmcclip_link_config* config = &link->config;
    const size_t size = (size_t)config->fft_size * sampling.oversampling;
    const fc_smt_waveform self = {
        .base = { geometry(config, sampling), synthesize, analyze },
        .bank = { size, (size_t)config->overlap, fc_pulse_create(pool, config, size) },
        .map = fc_carrier_map_create(pool, link, size),
        .inverse = fc_fft_create(pool, size, FC_INVERSE),
        .forward = fc_fft_create(pool, size, FC_FORWARD),
        .scratch = { FC_NEW(pool, fc_complex, size), FC_NEW(pool, fc_complex, size) },
        .weights = FC_NEW(pool, fc_complex, link->carriers),
    };
    if (!self.bank.pulse || !self.map || !self.inverse || !self.forward || !self.scratch[0] ||
        !self.scratch[1] || !self.weights)
        return NULL;
    static const fc_complex powers_of_j[] = { 1, I, -1, -I };
    for (size_t carrier = 0; carrier < link->carriers; carrier++)
        self.weights[carrier] = powers_of_j[fc_wrap(link->bins[carrier], 4)];
    return FC_KEEP(pool, self);
}

const fc_waveform_type fc_smt = {
    "smt", "spreading-mmse", fc_pulse_check_length, geometry, create
};
