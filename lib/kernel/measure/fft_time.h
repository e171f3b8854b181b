// SPDX-License-Identifier: GPL-3.0-or-later
// The unit of the benchmarks.
#pragma once

#include "base/status.h"

/// The CPU time, in seconds, of one 1024-point single-precision FFTW transform planned with
/// FFTW_MEASURE: the best of several short runs.
fbmcclip_status fc_fft_time(double* seconds);
