// SPDX-License-Identifier: GPL-3.0-or-later
// Memoryless amplifiers, as the complex gain at each input amplitude. Each is scaled to a gain of 1
// for small signals, and to an output that saturates at 1.
#pragma once

#include "base/status.h"

#include <gnuradio/fbmcclip/kernel/link.h>

#define FC_MAX_AMPLIFIER_ROWS 4096

const char* fc_amplifier_name(size_t index);
fbmcclip_status fc_amplifier_check(fbmcclip_amplifier setting);

/// Whether it is this model, and not another or a table.
bool fc_amplifier_is(fbmcclip_amplifier setting, const char* name);

/// Writes the gain for each of `count` rising amplitudes.
void fc_model_gains(const fbmcclip_link_config* config,
                    const double* amplitudes,
                    fc_complex* gains,
                    size_t count);
