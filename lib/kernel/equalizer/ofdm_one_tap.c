// SPDX-License-Identifier: GPL-3.0-or-later
// OFDM's equalizer: divide by each carrier's gain. The window is timed to the first path.
#include "equalizer/equalizer.h"
#include "waveform/ofdm.h"

#include <math.h>
#include <string.h>

typedef struct {
    fc_equalizer base;
    const fbmcclip_link* link;
    fc_ofdm_waveform* ofdm;
} one_tap;

// An echo that is late by a share e of the symbol beyond the prefix counts 1 - e in the gain. The
// rest of its power, 1 - (1 - e)^2, spreads over all bins as interference.
static void design(fc_equalizer* equalizer, fbmcclip_taps taps, float noise_power)
{
    (void)noise_power;
    const one_tap* self = (const one_tap*)equalizer;
    const fc_ofdm_waveform* ofdm = self->ofdm;
    const size_t first = fc_first_path(taps);
    float interference = 0;
    memset(ofdm->forward->in, 0, ofdm->size * sizeof(fc_complex));
    for (size_t delay = 0; first + delay < taps.count; delay++) {
        const float late = (float)(delay - fc_min(delay, ofdm->prefix)) / (float)ofdm->size;
        ofdm->forward->in[delay] = (1 - late) * taps.values[first + delay];
        interference += late * (2 - late) * fc_norm(taps.values[first + delay]);
    }
    fc_fft_execute(ofdm->forward);

    // Oversampling adds only empty bins, far from the carriers, which get none of it.
    interference *= (float)self->link->carriers / (float)self->link->config.fft_size;
    const float null_depth = fc_null_depth(taps), scale = 1 / sqrtf((float)ofdm->size);
    for (size_t i = 0; i < self->link->carriers; i++) {
        const fc_complex gain = ofdm->forward->out[fc_wrap(self->link->bins[i], ofdm->size)];
        ofdm->weights[i] = scale * conjf(fc_invert_gain(
                                       gain, interference, null_depth, &equalizer->impairments[i]));
    }
}

static void
execute(fc_equalizer* equalizer, const fc_complex* samples, uint64_t index, fc_complex* points)
{
    fc_waveform* waveform = &((one_tap*)equalizer)->ofdm->base;
    waveform->analyze(waveform, samples, index, points);
}

fc_equalizer* fc_ofdm_one_tap_create(fc_pool* pool, const fbmcclip_link* link)
{
    const one_tap self = {
        .base = { false,
                  FC_NEW(pool, fc_impairment, link->carriers),
                  fc_first_path,
                  design,
                  execute },
        .link = link,
        .ofdm = (fc_ofdm_waveform*)fc_ofdm.create(pool, link, fc_output_sampling(&link->config)),
    };
    return self.base.impairments && self.ofdm ? FC_KEEP(pool, self) : NULL;
}
