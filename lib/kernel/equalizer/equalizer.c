// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizer/equalizer.h"

#include "base/settings.h"
#include "dsp/filters.h"

#include <math.h>
#include <string.h>

static const char* const NAMES[] = { "auto",           "one-tap",   "spreading-phase",
                                     "spreading-mmse", "three-tap", "three-tap-mmse" };
FC_DEFINE_CHOICES(fc_equalizer_name, NAMES, NAMES[index])

static const char* const TIMINGS[] = { "auto", "first", "strongest", "mean" };
FC_DEFINE_CHOICES(fc_timing_name, TIMINGS, TIMINGS[index])

struct fc_equalizer_type {
    const fc_waveform_type* waveform;
    const char* name;
    fc_equalizer* (*create)(fc_pool* pool, const fc_waveform_config* config);
    fc_timing timing; ///< What auto stands for.
    bool uses_noise_power;
};

/// A waveform's first is its `auto`.
static const struct fc_equalizer_type EQUALIZERS[] = {
    { &fc_ofdm, "one-tap", fc_ofdm_one_tap_create, FC_FIRST_PATH },
    { &fc_smt, "spreading-mmse", fc_spreading_create, FC_STRONGEST_PATH, .uses_noise_power = true },
    { &fc_smt, "spreading-phase", fc_spreading_create, FC_STRONGEST_PATH },
    { &fc_smt, "one-tap", fc_smt_one_tap_create, FC_MEAN_DELAY },
    { &fc_smt, "three-tap", fc_three_tap_create, FC_MEAN_DELAY },
    { &fc_smt, "three-tap-mmse", fc_three_tap_create, FC_MEAN_DELAY, .uses_noise_power = true },
    { &fc_scfdma, "one-tap", fc_scfdma_one_tap_create, FC_FIRST_PATH },
    { &fc_tdma, "one-tap", fc_tdma_one_tap_create, FC_STRONGEST_PATH },
};

static const struct fc_equalizer_type* find(const fc_waveform_type* waveform, const char* name)
{
    for (const struct fc_equalizer_type* type = EQUALIZERS;
         type < EQUALIZERS + FC_COUNT(EQUALIZERS);
         type++)
        if (type->waveform == waveform &&
            (strcmp(name, NAMES[0]) == 0 || strcmp(name, type->name) == 0))
            return type;
    return NULL;
}

fbmcclip_status fc_equalizer_choose(const fc_waveform_type* waveform,
                                    const char* name,
                                    const char* timing,
                                    fc_equalizer_config* config)
{
    const struct fc_equalizer_type* type = find(waveform, name);
    if (!type)
        return fc_invalid("equalizer must be one that the waveform %s has, such as %s, not %s",
                          waveform->name,
                          find(waveform, NAMES[0])->name,
                          name);
    const fc_timing chosen = (fc_timing)fc_choice_index(fc_timing_name, timing);
    *config = (fc_equalizer_config){ type, chosen == FC_TIMING_AUTO ? type->timing : chosen };
    return fc_ok();
}

fc_equalizer*
fc_equalizer_create(fc_pool* pool, fc_equalizer_config config, const fc_waveform_config* waveform)
{
    fc_equalizer* equalizer = config.type->create(pool, waveform);
    if (!equalizer)
        return NULL;
    equalizer->timing = config.timing;
    equalizer->uses_noise_power = config.type->uses_noise_power;
    equalizer->prefix = fc_geometry_of(waveform).period - fc_transform_size(waveform);
    return equalizer;
}

void fc_equalizer_adapt(fc_equalizer* equalizer,
                        fbmcclip_taps taps,
                        uint64_t channel_id,
                        float noise_power)
{
    const float noise = equalizer->uses_noise_power ? noise_power : 0;
    if (channel_id == equalizer->channel_id && noise == equalizer->noise_power)
        return;
    equalizer->channel_id = channel_id;
    equalizer->noise_power = noise;
    equalizer->delay = fc_equalizer_delay(equalizer, taps);
    equalizer->design(equalizer, taps, equalizer->delay, noise);
}

static size_t first_path(fbmcclip_taps taps)
{
    size_t first = 0;
    while (first + 1 < taps.count && taps.values[first] == 0)
        first++;
    return first;
}

static size_t mean_delay(fbmcclip_taps taps)
{
    double energy = 0, moment = 0;
    for (size_t i = 0; i < taps.count; i++) {
        energy += fc_norm(taps.values[i]);
        moment += fc_norm(taps.values[i]) * (double)i;
    }
    return (size_t)lround(moment / energy);
}

size_t fc_equalizer_delay(const fc_equalizer* equalizer, fbmcclip_taps taps)
{
    const fc_timing timing = equalizer->timing;
    const size_t first = first_path(taps);
    const size_t chosen = timing == FC_STRONGEST_PATH ? fc_strongest_path(taps)
                          : timing == FC_MEAN_DELAY   ? mean_delay(taps)
                                                      : first;
    return fc_max(first + equalizer->prefix / 2, chosen) - equalizer->prefix / 2;
}

void fc_place_taps(const fc_fft* fft, fbmcclip_taps taps, size_t delay)
{
    fc_complex* in = fft->in;
    memset(in, 0, fft->size * sizeof *in);
    memcpy(in, taps.values + delay, (taps.count - delay) * sizeof *in);
    memcpy(in + fft->size - delay, taps.values, delay * sizeof *in);
}

float fc_null_depth(fbmcclip_taps taps) { return 1e-10F * fc_energy(taps.values, taps.count); }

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
