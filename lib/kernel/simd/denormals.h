// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on denormal numbers is many times slower on some CPUs, and fading tails and tiny
// probabilities produce them. Every entry to the kernels treats them as zero while it runs.
#pragma once

#include "base/base.h"

/// Returns the thread's previous mode, for fc_denormals_restore().
uint64_t fc_denormals_flush(void);
void fc_denormals_restore(uint64_t mode);
