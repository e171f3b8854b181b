// SPDX-License-Identifier: GPL-3.0-or-later
// Evidence about the amplifier from a frame whose points are not known. docs/receiver.md has the
// method.
#pragma once

#include "repair/regressors.h"
#include "repair/siso.h"

typedef struct fc_blind_observer fc_blind_observer;

/// For frames of up to so many points. NULL if `regressor` is.
fc_blind_observer* fc_blind_observer_create(fc_pool* pool, fc_regressor* regressor, size_t points);

/// `model` is the estimate as it is behind the equalizer. Returns false, and has no evidence,
/// for a frame that has met silence or an overload.
bool fc_observe_blindly(fc_blind_observer* observer,
                        fc_siso* siso,
                        const fc_frame* frame,
                        const fc_hammerstein* model,
                        fc_evidence* evidence);

/// About what splines leave of a sharp knee. An error's power is never taken for smaller.
#define FC_LEAST_FIT_ERROR 1e-4F

/// Writes 1 over each point's noise and leakage, and returns their harmonic mean.
float fc_channel_precisions(const fc_frame* frame, float* precisions);
