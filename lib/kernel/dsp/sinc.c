// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sinc.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>

static const double KAISER_BETA = 5, DEEP_KAISER_BETA = 7.5;

double fc_hann(double place) { return pow(cos(FC_PI / 2 * place), 2); }

double fc_kaiser_of(double beta, double place)
{
    return gsl_sf_bessel_I0(beta * sqrt(1 - place * place)) / gsl_sf_bessel_I0(beta);
}

double fc_kaiser(double place) { return fc_kaiser_of(KAISER_BETA, place); }
double fc_deep_kaiser(double place) { return fc_kaiser_of(DEEP_KAISER_BETA, place); }

double fc_sinc(double x) { return x == 0 ? 1 : sin(FC_PI * x) / (FC_PI * x); }

void fc_fractional_delay(fc_window_shape window, size_t reach, double fraction, float* taps)
{
    for (size_t k = 0; k < 2 * reach; k++) {
        const double time = (double)k - (double)(reach - 1) - fraction;
        taps[k] = (float)(window(time / (double)reach) * fc_sinc(time));
    }
}
