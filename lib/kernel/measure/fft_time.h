// SPDX-License-Identifier: GPL-3.0-or-later
// The unit of the benchmarks is this time for 1024 points.
#pragma once

#include "base/status.h"

/// The CPU time, in seconds, of one single-precision FFTW transform planned with
/// FFTW_MEASURE: the best of several short runs.
fbmcclip_status fc_fft_time(size_t size, double* seconds);

/// The CPU time that this thread has used.
double fc_cpu_seconds(void);
