// SPDX-License-Identifier: GPL-3.0-or-later
// The points that arrive are linear in an amplifier's weights. These are the columns of that
// regression: a run of symbols is sent through the transmitter, through each spline alone, and
// through the analysis.
#pragma once

#include "linearization/estimator.h"
#include "model/model.h"
#include "repair/frame.h"

/// Symbols in a row, all sent at the same levels.
typedef struct {
    const fc_complex* points; ///< With `context` symbols before them, and as many after.
    uint64_t first_symbol;
    size_t symbols;
    fc_levels levels;
    bool is_reduced; ///< Whether its peaks are already cut. It then has silence for neighbors.
} fc_symbol_run;

static inline fc_symbol_run fc_run_of(const fc_frame* frame, const fc_complex* points)
{
    const fc_symbol_run run = {
        points, frame->first_symbol, frame->symbols, frame->conditions->levels
    };
    return run;
}

typedef struct fc_regressor fc_regressor;

/// For a model without an amplifier, and runs of up to so many symbols.
fc_regressor* fc_regressor_create(fc_pool* pool,
                                  const fc_model* model,
                                  const fc_estimate* estimate,
                                  size_t symbols,
                                  size_t context);

/// The rates that a curve can have on this link. An amplifier acts on the continuous signal, which
/// twice the rate stands for. But one that is simulated on the link's samples aliases.
size_t fc_curve_rates(const fc_model_config* config);

/// Samples from one tap of the amplifier's filter to the next.
size_t fc_response_spacing(const fc_waveform_config* waveform);

/// The same run with seeded points, which are valid until the next.
fc_symbol_run fc_regressor_seeded(fc_regressor* regressor, fc_symbol_run run, uint64_t seed);

/// Works out the columns. Those of the filter are its slopes behind this model's curve.
void fc_regressor_send(fc_regressor* regressor, fc_symbol_run run, const fc_hammerstein* model);

/// Of the last run that was sent and was not yet reduced.
fc_drive fc_regressor_drive(const fc_regressor* regressor);

/// The points that such a model would make of the run.
void fc_regressor_predict(const fc_regressor* regressor,
                          const fc_hammerstein* model,
                          fc_complex* points);

/// The evidence of these points, each with its precision. `near` is a model that fits them roughly.
/// It leaves the dimensions to the caller.
void fc_regressor_weigh(fc_regressor* regressor,
                        const fc_complex* points,
                        const float* precisions,
                        const fc_hammerstein* near,
                        fc_evidence* evidence);

/// The amplifier's input at the highest rate, which the caller may change.
typedef struct {
    fc_complex* samples;
    size_t count;
    float rms; ///< That points of power 1 have.
} fc_run_signal;

/// Both leave the columns as they are, and so take a run of the same length.
fc_run_signal fc_regressor_synthesize(fc_regressor* regressor, fc_symbol_run run);
void fc_regressor_analyze(const fc_regressor* regressor, fc_complex* points);

/// A curve's Bussgang gain on what the transmitter sends of the run.
fc_complex
fc_regressor_mean_gain(fc_regressor* regressor, fc_symbol_run run, const fc_hammerstein* model);
