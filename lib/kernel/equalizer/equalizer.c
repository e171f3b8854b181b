// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizer/equalizer.h"

#include "waveform/waveform.h"

#include <string.h>

static const char* const NAMES[] = { "auto", "one-tap", "spreading-phase", "spreading-mmse" };
FC_DEFINE_CHOICES(fc_equalizer_name, NAMES, NAMES[index])

typedef struct {
    const fc_waveform_type* waveform;
    const char* name;
    fc_equalizer* (*create)(fc_pool* pool, const fbmcclip_link* link);
} equalizer_type;

static const equalizer_type EQUALIZERS[] = {
    { &fc_ofdm, "one-tap", fc_ofdm_one_tap_create },
    { &fc_smt, "one-tap", fc_smt_one_tap_create },
    { &fc_smt, "spreading-phase", fc_spreading_phase_create },
    { &fc_smt, "spreading-mmse", fc_spreading_mmse_create },
    { &fc_scfdma, "one-tap", fc_scfdma_one_tap_create },
    { &fc_tdma, "one-tap", fc_tdma_one_tap_create },
};

static const equalizer_type* find(const fbmcclip_link* link, const char* name)
{
    const char* wanted = strcmp(name, "auto") == 0 ? link->waveform->default_equalizer : name;
    for (size_t i = 0; i < FC_COUNT(EQUALIZERS); i++)
        if (EQUALIZERS[i].waveform == link->waveform && strcmp(EQUALIZERS[i].name, wanted) == 0)
            return &EQUALIZERS[i];
    return NULL;
}

fbmcclip_status fc_equalizer_check(const fbmcclip_link* link, const char* name)
{
    if (find(link, name))
        return fc_ok();
    return fc_invalid("equalizer must be one that the waveform %s has, such as %s, not %s",
                      link->waveform->name,
                      link->waveform->default_equalizer,
                      name);
}

fc_equalizer* fc_equalizer_create(fc_pool* pool, const fbmcclip_link* link, const char* name)
{
    return find(link, name)->create(pool, link);
}

size_t fc_first_path(fbmcclip_taps taps)
{
    size_t first = 0;
    while (first + 1 < taps.count && taps.values[first] == 0)
        first++;
    return first;
}

size_t fc_strongest_path(fbmcclip_taps taps)
{
    size_t strongest = 0;
    for (size_t i = 1; i < taps.count; i++)
        if (fc_norm(taps.values[i]) > fc_norm(taps.values[strongest]))
            strongest = i;
    return strongest;
}

float fc_null_depth(fbmcclip_taps taps)
{
    float energy = 0;
    for (size_t i = 0; i < taps.count; i++)
        energy += fc_norm(taps.values[i]);
    return 1e-10F * energy;
}

fc_complex
fc_invert_gain(fc_complex gain, float interference, float null_depth, fc_impairment* impairment)
{
    const float power = fc_norm(gain);
    if (power <= null_depth) {
        *impairment = FC_ERASED;
        return 0;
    }
    *impairment = (fc_impairment){ 1 / power, interference / power };
    return conjf(gain) / power;
}
