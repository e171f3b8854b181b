// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/base.h"

fbmcclip_status fc_ok(void);
fbmcclip_status fc_no_memory(void);
fbmcclip_status fc_invalid(const char* format, ...) __attribute__((format(printf, 1, 2)));

/// Returns from the calling function if `call` fails.
#define FC_TRY(call)                            \
    do {                                        \
        const fbmcclip_status outcome = (call); \
        if (outcome.code != FBMCCLIP_OK)        \
            return outcome;                     \
    } while (0)
