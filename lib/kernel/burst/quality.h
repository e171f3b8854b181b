// SPDX-License-Identifier: GPL-3.0-or-later
// How well a frame has arrived, once its points are known.
#pragma once

#include "burst/modes.h"
#include "repair/frame.h"

typedef struct {
    double evm_percent; ///< With the clipping's distortion. A carrier counts by its gain.
    double margin_db;   ///< By how much the noise could have risen; 0 without a mode.
} fc_quality;

/// `mode` may be NULL.
fc_quality fc_quality_of(const fc_frame* frame, const fc_complex* sent, const fc_mode* mode);
