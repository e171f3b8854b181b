// SPDX-License-Identifier: GPL-3.0-or-later
// Fades each OFDM symbol into the next, within its prefix. That takes away the steps whose side
// lobes fall so slowly, and no sample rises above those that it is made of.
#pragma once

#include "waveform/waveform.h"

/// In samples.
typedef struct {
    size_t length; ///< 0 leaves the steps.
    size_t early;  ///< Of those, before a symbol's start.
    size_t size;   ///< Of the transform, after which a symbol repeats.
} fc_ramp;

/// Over half the prefix.
fc_ramp fc_ramp_of(const fc_waveform_config* config);

typedef enum { FC_FIRST_EDGE, FC_INNER_EDGE, FC_LAST_EDGE } fc_edge;

/// In place, around the sample at which a symbol starts or the last one has ended. What lies before
/// the first edge is added to.
void fc_ramp_edge(fc_ramp ramp, fc_edge kind, fc_complex* edge);
