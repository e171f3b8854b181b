// SPDX-License-Identifier: GPL-3.0-or-later
// Frames of the two-way link with any fields, into a station that is at work.
#include "../stations.h"

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    dice source(data, size);
    if (!stations::survives_rewriting({ data, data + size }) ||
        !stations::outlasts_forgeries(source, size / 32))
        std::abort();
    return 0;
}
