// SPDX-License-Identifier: GPL-3.0-or-later
// The versions of the libraries that are loaded, which may be newer than those of the build.
#pragma once

const char* fc_volk_version(void);

/// With the instruction sets that it was built for, as in "3.3.10-sse2-avx".
const char* fc_fftw_version(void);
