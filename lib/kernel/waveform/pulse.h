// SPDX-License-Identifier: GPL-3.0-or-later
// SMT's prototype pulses.
#pragma once

#include "base/pool.h"
#include "base/status.h"

#define FC_MAX_OVERLAP 16

typedef struct {
    fbmcclip_pulse shape;
    size_t overlap; ///< Its length in symbols.
    double roll_off;
} fc_pulse_config;

const char* fc_pulse_name(size_t index);

/// At a time in symbol periods, and at any scale.
double fc_root_raised_cosine(double time, const fc_pulse_config* config);

/// Checks the user's taps, if there are any, on their own.
fbmcclip_status fc_pulse_check_taps(fbmcclip_pulse pulse);

/// Checks that the pulse can have its overlap.
fbmcclip_status fc_pulse_check_length(const fc_pulse_config* config, size_t fft_size);

/// overlap * size taps of unit energy, for `size` samples a symbol. The center is on the tap
/// overlap * size / 2, where all carriers have the phase 0 or pi; half a sample off costs 11 dB.
const float*
fc_pulse_create(fc_pool* pool, const fc_pulse_config* config, size_t fft_size, size_t size);
