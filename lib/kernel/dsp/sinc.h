// SPDX-License-Identifier: GPL-3.0-or-later
// Band-limited interpolation by a windowed sinc.
#pragma once

#include "base/base.h"

/// An even function that is 1 at 0, and ends at 1.
typedef double (*fc_window_shape)(double place);

double fc_hann(double place);

/// Kaiser's window with beta = 5.
double fc_kaiser(double place);

/// The same with any beta.
double fc_kaiser_of(double beta, double place);

/// The same with beta = 7.5, for a stop band 77 dB down in place of 54.
double fc_deep_kaiser(double place);

double fc_sinc(double x);

/// The 2 * `reach` taps that give the value `fraction` of a sample after the sample `reach` - 1.
void fc_fractional_delay(fc_window_shape window, size_t reach, double fraction, float* taps);
