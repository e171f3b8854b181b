// SPDX-License-Identifier: GPL-3.0-or-later
// Limits the magnitude of a stream, and keeps its phase. A sample that is not finite becomes 0.
#pragma once

#include "simd/dispatch.h"
#include "waveform/pulse_shapes.h"
#include "waveform/waveform.h"

FC_DECLARE_LOOP(void, fc_clip, const fc_complex* in, float level, fc_complex* out, size_t count);

/// The clipping level over the unclipped signal's RMS. Infinity clips nothing.
float fc_clip_ratio(double clip_db);

/// A level belongs to a symbol, and an SMT symbol has its bulk some periods after its start. So a
/// period is clipped at the ratio that was given that many periods before.
typedef struct {
    float rms;
    size_t period;
    size_t lag;
    uint64_t position; ///< Samples since the reset.
    float ratios[FC_MAX_OVERLAP];
} fc_clipper;

void fc_clipper_init(fc_clipper* clipper, fc_geometry geometry);

/// The input's mean power, which levels are relative to.
fbmcclip_status fc_check_reference_power(double power);
void fc_clipper_set_power(fc_clipper* clipper, double power);

void fc_clipper_reset(fc_clipper* clipper);

/// The samples lie within one period, and `ratio` is that of the symbol which starts with it.
void fc_clipper_execute(
    fc_clipper* clipper, const fc_complex* in, float ratio, fc_complex* out, size_t count);
