// SPDX-License-Identifier: GPL-3.0-or-later
// The named pulses as even functions of time, in symbol periods, at any scale.
#pragma once

#include <gnuradio/fbmcclip/kernel/link.h>

#define FC_MAX_OVERLAP 16
#define FC_PHYDYAS_MAX_OVERLAP 8

typedef double (*fc_pulse_shape)(double time, const fbmcclip_link_config* config);

double fc_phydyas(double time, const fbmcclip_link_config* config);
double fc_hermite(double time, const fbmcclip_link_config* config);
double fc_iota(double time, const fbmcclip_link_config* config);
double fc_root_raised_cosine(double time, const fbmcclip_link_config* config);
