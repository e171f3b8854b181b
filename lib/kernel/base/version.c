// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/base.h"

const char* fbmcclip_version(void) { return FC_VERSION; }
