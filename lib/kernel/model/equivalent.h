// SPDX-License-Identifier: GPL-3.0-or-later
// The one memoryless curve that comes closest to a whole chain: its rounds of clipping and
// filtering, and the amplifier behind them. docs/gamp.md says why there is one.
#pragma once

#include "model/replay.h"

/// Synthesizing at the rate of fc_clipped_waveform(), the curve, and analyzing give the chain's
/// points, but for a residual.
typedef struct {
    const fc_amplifier* curve;
    float ratio;    ///< The amplitude that the curve counts as 1, over the signal's RMS.
    float residual; ///< Its power on a carrier.
} fc_equivalent;

/// Whether the chain is one memoryless nonlinearity as it is, or none.
bool fc_is_one_curve(const fc_model_config* config);

typedef struct fc_equivalent_fitter fc_equivalent_fitter;

fc_equivalent_fitter* fc_equivalent_fitter_create(fc_pool* pool, const fc_model* model);

/// By least squares on seeded symbols, without allocating. The curve is valid until the next fit.
fc_equivalent fc_fit_equivalent(fc_equivalent_fitter* fitter, fc_replay* replay, fc_levels levels);
