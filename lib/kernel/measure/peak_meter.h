// SPDX-License-Identifier: GPL-3.0-or-later
// The distribution of the peak power of a stream's symbols, in level memory.
#pragma once

#include "base/pool.h"
#include "base/status.h"

typedef struct fc_peak_meter fc_peak_meter;

fbmcclip_status fc_peak_meter_check(int64_t symbol_samples, int64_t interpolation);
fc_peak_meter* fc_peak_meter_create(fc_pool* pool, size_t symbol_samples, size_t interpolation);

/// Forgets all that was measured, but keeps its place in the stream.
void fc_peak_meter_clear(fc_peak_meter* meter);

/// Starts a new burst from silence, and keeps what was measured.
void fc_peak_meter_restart(fc_peak_meter* meter);

/// Takes up to a symbol's samples, of which any that is not finite counts as 0. If a symbol is then
/// complete, writes its peak over the mean power so far, in dB, and returns true.
bool fc_peak_meter_execute(fc_peak_meter* meter,
                           const fc_complex* samples,
                           size_t count,
                           float* papr_db);

/// As that, at the end of a burst, for a whole symbol that still waited for the samples after it.
bool fc_peak_meter_flush(fc_peak_meter* meter, float* papr_db);

uint64_t fc_peak_meter_symbols(const fc_peak_meter* meter);

/// The following are NaN before the first symbol.
double fc_peak_meter_mean_power(const fc_peak_meter* meter);

/// The power, in dB over 1, that this share of the symbols exceed; to 0.01 dB.
double fc_peak_meter_level_db(const fc_peak_meter* meter, double probability);

/// The share of the symbols whose peak exceeds this power, in dB over 1.
double fc_peak_meter_share_above(const fc_peak_meter* meter, double level_db);
