// SPDX-License-Identifier: GPL-3.0-or-later
// The preamble: a chirp that sweeps up through the carriers, and one that sweeps down.
//
// Its envelope is flat, so it is strong and yet below the clipping level. A frequency offset only
// moves a chirp's correlation peak, so one filter finds it at any offset, and a tone leaves none.
#pragma once

#include "burst/format.h"
#include "link/levels.h"

/// Both chirps at an amplitude of 1, with `margin` zeros before and after them. `tapered` puts a
/// Hann window on each, for a correlation with low sidelobes.
const fc_complex*
fc_preamble_create(fc_pool* pool, const fc_burst_format* format, size_t margin, bool tapered);

/// How fast a chirp's frequency changes, in cycles a sample for each sample.
double fc_chirp_rate(const fc_burst_format* format);

/// The amplitude that it is sent at, over the RMS of the unclipped signal.
float fc_preamble_ratio(const fbmcclip_link* link, fc_levels levels);
