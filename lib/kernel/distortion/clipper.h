// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/dispatch.h"

/// Limits the magnitude, and keeps the phase. A sample that is not finite becomes 0.
FC_DECLARE_LOOP(void, fc_clip, const fc_complex* in, float level, fc_complex* out, size_t count);
