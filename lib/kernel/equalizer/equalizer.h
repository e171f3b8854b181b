// SPDX-License-Identifier: GPL-3.0-or-later
// The interface of an equalizer: analysis through a known channel, with unit gain.
// A new equalizer is one file, and a line in equalizer.c.
#pragma once

#include "dsp/fft.h"
#include "waveform/waveform.h"

/// Which of a channel's delays a receiver is timed to.
typedef enum { FC_TIMING_AUTO, FC_FIRST_PATH, FC_STRONGEST_PATH, FC_MEAN_DELAY } fc_timing;
const char* fc_timing_name(size_t index);

/// What is in a carrier's output besides its point.
typedef struct {
    float noise_gain; ///< Noise power, over that of a sample.
    float leakage;    ///< The share of the signal's power that leaks in from other symbols.
} fc_impairment;

typedef struct fc_equalizer fc_equalizer;
struct fc_equalizer {
    /// Adapts to a channel of at most fft_size * oversampling taps, without allocating. Symbols
    /// will be read `delay` samples late.
    void (*design)(fc_equalizer* self, fbmcclip_taps taps, size_t delay, float noise_power);

    /// Reads the span of the symbol `index`; `samples` has the delay added already.
    void (*execute)(fc_equalizer* self,
                    const fc_complex* samples,
                    uint64_t index,
                    fc_complex* points);

    fc_impairment* impairments; ///< For each carrier, from the last design.
    size_t margin;              ///< Samples that it reads before that span, and after it.
    size_t prefix;              ///< Samples of cyclic prefix.
    fc_timing timing;
    bool uses_noise_power; ///< Whether a design depends on it.

    /// What fc_equalizer_adapt() has last designed it for:
    uint64_t channel_id;
    float noise_power;
    size_t delay;
};

const char* fc_equalizer_name(size_t index);

typedef struct {
    const struct fc_equalizer_type* type;
    fc_timing timing; ///< Not auto.
} fc_equalizer_config;

/// By the names of the settings. Fails if the waveform has no such equalizer.
fbmcclip_status fc_equalizer_choose(const fc_waveform_type* waveform,
                                    const char* name,
                                    const char* timing,
                                    fc_equalizer_config* config);

fc_equalizer*
fc_equalizer_create(fc_pool* pool, fc_equalizer_config config, const fc_waveform_config* waveform);

/// The most taps that a channel may have: as many as the transform has bins.
static inline size_t fc_most_taps(const fc_waveform_config* waveform)
{
    return fc_transform_size(waveform);
}

/// Designs it, unless it has that design already. `channel_id` is above 0, and changes with the
/// taps.
void fc_equalizer_adapt(fc_equalizer* equalizer,
                        fbmcclip_taps taps,
                        uint64_t channel_id,
                        float noise_power);

/// The delay, in samples, at which the equalizer reads a symbol. The middle of a cyclic prefix is
/// put at the timing's delay, as far as the first path stays within the prefix.
size_t fc_equalizer_delay(const fc_equalizer* equalizer, fbmcclip_taps taps);

fc_equalizer* fc_ofdm_one_tap_create(fc_pool* pool, const fc_waveform_config* config);
fc_equalizer* fc_smt_one_tap_create(fc_pool* pool, const fc_waveform_config* config);
fc_equalizer* fc_three_tap_create(fc_pool* pool, const fc_waveform_config* config);
fc_equalizer* fc_spreading_create(fc_pool* pool, const fc_waveform_config* config);
fc_equalizer* fc_scfdma_one_tap_create(fc_pool* pool, const fc_waveform_config* config);
fc_equalizer* fc_tdma_one_tap_create(fc_pool* pool, const fc_waveform_config* config);

// For the equalizers themselves:

/// Writes the taps into fft->in, with the one at `delay` first and the earlier ones at the end.
void fc_place_taps(const fc_fft* fft, fbmcclip_taps taps, size_t delay);

/// A carrier whose power gain is below this lies in a null: 100 dB under the channel's mean.
float fc_null_depth(fbmcclip_taps taps);

/// An erased carrier has the output 0, and so much leakage that no demapper believes it.
#define FC_ERASED_LEAKAGE 1e12F
#define FC_ERASED ((fc_impairment){ 0, FC_ERASED_LEAKAGE })

/// Returns the factor that undoes a carrier's complex gain, and notes what that leaves of noise
/// and of `interference`, which is the power that leaks in before the division.
fc_complex
fc_invert_gain(fc_complex gain, float interference, float null_depth, fc_impairment* impairment);
