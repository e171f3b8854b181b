// SPDX-License-Identifier: GPL-3.0-or-later
// The transmit model: what the transmitter and its amplifier do to points. The modulator sends
// through it, and the receiver replays it.
#pragma once

#include "dsp/random.h"
#include "linearization/inverse.h"
#include "reduction/reduction.h"
#include "waveform/cascade.h"

typedef struct {
    fc_waveform_config waveform; ///< As it is sent.
    fc_constellation constellation;
    fc_reduction_config reduction;
    fc_amplifier_config amplifier;
    bool has_amplifier;
    bool has_memory; ///< Whether the amplifier counts with its memory, and not as its static curve.
    bool predistorts;  ///< On the points,
    bool linearizes;   ///< or on the samples.
    bool distorts;     ///< Whether there is a reduction or an amplifier.
    bool is_derotated; ///< Whether the amplifier's mean phase is in the channel's taps, and not
                       ///< here.
} fc_model_config;

/// All the parts of a transmitter or a receiver share one, also between threads.
typedef struct {
    fc_model_config config;

    // Each may be NULL:
    fc_amplifier* amplifier; ///< Its static curve,
    fc_polynomial* memory;   ///< which this stands in for.
    fc_inverse* inverse;
    fc_amplifier* overall; ///< The static curve of the inverse and the amplifier together.
} fc_model;

fc_model* fc_model_create(fc_pool* pool, const fc_model_config* config);

/// For the parts before or behind the inverse, which takes long to find.
static inline fc_model* fc_model_without_inverse(fc_pool* pool, fc_model_config config)
{
    config.linearizes = false;
    return fc_model_create(pool, &config);
}

/// Replaces the amplifier that it has, while none of its parts runs. They follow once they are
/// given the levels as this leaves them. The inverse stays. With memory it takes a fitted model.
void fc_model_set_amplifier(fc_model* model,
                            const fc_amplifier_config* amplifier,
                            fc_levels* levels);

/// The waveform at the rate of the first nonlinearity, without a prefix.
fc_waveform_config fc_clipped_waveform(const fc_model_config* config);

/// All that the transmitter does to symbols: predistortion, and then the reduction.
fc_reducer* fc_model_reducer_create(fc_pool* pool, const fc_model* model);

/// NULL unless the model clips the samples that are sent.
fc_stage* fc_model_clipper(const fc_model* model);

/// Stages, or NULL where the model has none.
fc_stage* fc_model_linearizer_create(fc_pool* pool, const fc_model* model);
fc_stage* fc_model_amplifier_create(fc_pool* pool, const fc_model* model);

/// Multiplies by fc_derotation(), and leaves a sample that is not finite. NULL with no amplifier.
fc_stage* fc_derotator_create(fc_pool* pool, const fc_model* model);

/// The factor that undoes the amplifier's mean phase. A receiver applies it to the samples, as
/// SMT's real parts would otherwise take in its imaginary interference.
fc_complex fc_derotation(const fc_model* model, fc_levels levels);

/// Infinity where nothing is clipped.
float fc_clip_ratio(const fc_model* model, fc_levels levels);

/// How many seeded symbols a full calibration takes, and the points of each.
size_t fc_calibration_symbols(const fc_waveform_config* waveform);
void fc_calibration_points(const fc_model* model, size_t symbol, fc_complex* points);

/// The labels of those, one a call. The state starts as the symbol's number.
static inline size_t fc_calibration_label(const fc_model* model, uint64_t* state)
{
    return fc_random(state) >> (64 - model->config.constellation.bits);
}
