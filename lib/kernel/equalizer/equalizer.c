// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizer/equalizer.h"

#include "simd/arrays.h"
#include "waveform/waveform.h"

#include <string.h>

static const char* const NAMES[] = { "auto",           "one-tap",   "spreading-phase",
                                     "spreading-mmse", "three-tap", "three-tap-mmse" };
FC_DEFINE_CHOICES(fc_equalizer_name, NAMES, NAMES[index])

typedef struct {
    const fc_waveform_type* waveform;
    const char* name;
    fc_equalizer* (*create)(fc_pool* pool, const fbmcclip_link* link);
    fc_timing timing; ///< What auto stands for.
} equalizer_type;

static const equalizer_type EQUALIZERS[] = {
    { &fc_ofdm, "one-tap", fc_ofdm_one_tap_create, FC_FIRST_PATH },
    { &fc_smt, "one-tap", fc_smt_one_tap_create, FC_MEAN_DELAY },
    { &fc_smt, "three-tap", fc_three_tap_create, FC_MEAN_DELAY },
    { &fc_smt, "three-tap-mmse", fc_three_tap_mmse_create, FC_MEAN_DELAY },
    { &fc_smt, "spreading-phase", fc_spreading_phase_create, FC_STRONGEST_PATH },
    { &fc_smt, "spreading-mmse", fc_spreading_mmse_create, FC_STRONGEST_PATH },
    { &fc_scfdma, "one-tap", fc_scfdma_one_tap_create, FC_FIRST_PATH },
    { &fc_tdma, "one-tap", fc_tdma_one_tap_create, FC_STRONGEST_PATH },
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

fc_equalizer*
fc_equalizer_create(fc_pool* pool, const fbmcclip_link* link, const char* name, const char* timing)
{
    const equalizer_type* type = find(link, name);
    const fc_timing chosen = (fc_timing)fc_choice_index(fc_timing_name, timing);
    fc_equalizer* equalizer = type->create(pool, link);
    if (!equalizer)
        return NULL;
    equalizer->timing = chosen == FC_TIMING_AUTO ? type->timing : chosen;
    equalizer->prefix =
        link->symbol_samples - (size_t)(link->config.fft_size * link->config.oversampling);
    return equalizer;
}

size_t fc_equalizer_delay(const fc_equalizer* equalizer, fbmcclip_taps taps)
{
    return fc_delay_of(taps, equalizer->timing, equalizer->prefix);
}

float fc_null_depth(fbmcclip_taps taps)
{
    const float* parts = (const float*)taps.values;
    return 1e-10F * fc_simd(fc_dot)(parts, parts, 2 * taps.count);
}

fc_complex
fc_invert_gain(fc_complex gain, float interference, float null_depth, fc_impairment* impairment)
{
    const float power = fc_norm(gain);
    if (power <= null_depth) {
        *impairment = FC_ERASED;
        return 0;
    }
    *impairment = (fc_impairment){ 1 / power, (interference > 0 ? interference : 0) / power };
    return conjf(gain) / power;
}
