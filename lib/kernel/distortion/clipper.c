// SPDX-License-Identifier: GPL-3.0-or-later
#include "distortion/clipper.h"

#include <math.h>

float fc_clip_ratio(double clip_db) { return (float)pow(10, clip_db / 20); }

void fc_clipper_init(fc_clipper* clipper, fc_geometry geometry)
{
    *clipper = (fc_clipper){
        .period = geometry.period,
        .lag = (geometry.tail + geometry.period) / (2 * geometry.period), // tail / 2, rounded
    };
    fc_clipper_set_power(clipper, geometry.power);
}

fbmcclip_status fc_check_reference_power(double power)
{
    return fc_check_range("reference_power", power, 1 / FC_MAX_POWER, FC_MAX_POWER);
}

void fc_clipper_set_power(fc_clipper* clipper, double power) { clipper->rms = (float)sqrt(power); }

void fc_clipper_reset(fc_clipper* clipper) { clipper->position = 0; }

void fc_clipper_execute(
    fc_clipper* clipper, const fc_complex* in, float ratio, fc_complex* out, size_t count)
{
    const uint64_t period = clipper->position / clipper->period;
    const uint64_t owner = period > clipper->lag ? period - clipper->lag : 0;
    clipper->ratios[period % FC_MAX_OVERLAP] = ratio;
    clipper->position += count;
    FC_LOOP(fc_clip)(in, clipper->rms * clipper->ratios[owner % FC_MAX_OVERLAP], out, count);
}
