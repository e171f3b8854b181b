// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/base.h"

#include <fftw3.h>
#include <string.h>
#include <volk/constants.h>

const char* fbmcclip_version(void) { return FC_VERSION; }

const char* fc_volk_version(void) { return volk_version(); }

const char* fc_fftw_version(void) { return fftwf_version + strcspn(fftwf_version, "0123456789"); }
