// SPDX-License-Identifier: GPL-3.0-or-later
// A channel's taps, fitted by least squares to one stretch of known samples after another.
#pragma once

#include "base/pool.h"

typedef struct fc_channel_fit fc_channel_fit;

fc_channel_fit* fc_channel_fit_create(fc_pool* pool, size_t most_taps, size_t most_samples);

/// Starts from so many taps of 0.
void fc_channel_fit_restart(fc_channel_fit* fit, size_t count);

fbmcclip_taps fc_channel_fit_taps(const fc_channel_fit* fit);

/// What the taps make of samples that were sent, which must have a past.
void fc_channel_fit_predict(const fc_channel_fit* fit,
                            const fc_complex* sent,
                            fc_complex* out,
                            size_t count);

/// Learns from what was received less that prediction. What it had learned before counts `kept`
/// times. The channel is taken to have an energy near 1.
void fc_channel_fit_learn(fc_channel_fit* fit,
                          const fc_complex* sent,
                          const fc_complex* residual,
                          size_t count,
                          double kept);
