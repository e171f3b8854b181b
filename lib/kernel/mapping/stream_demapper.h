// SPDX-License-Identifier: GPL-3.0-or-later
// The demapper for plain streams: LLRs and priors in the order of their bits, and one noise power.
#pragma once

#include "base/pool.h"
#include "mapping/demapper.h"

typedef struct fc_stream_demapper fc_stream_demapper;

/// Points that one call may take.
#define FC_STREAM_DEMAPPER_POINTS 1024

fc_stream_demapper* fc_stream_demapper_create(fc_pool* pool,
                                              const fc_constellation* constellation,
                                              fc_demapping demapping);

/// `priors` may be NULL.
void fc_stream_demapper_execute(fc_stream_demapper* stream,
                                const fc_complex* points,
                                const float* priors,
                                float noise_power,
                                float* llrs,
                                size_t count);
