// SPDX-License-Identifier: GPL-3.0-or-later
// The interface of a receiver method. A new method is one file, and a line in method.c.
#pragma once

#include "receiver/loop.h"

typedef struct fc_method {
    const char* name;

    /// From the guesses, writes `loop->corrected` and `loop->precisions` for the frame at hand.
    /// Returns the gain that the guesses met in the replay, which settles as they do.
    /// NULL for a method that corrects nothing.
    fc_complex (*correct)(fc_loop* loop, const fc_frame* frame);
} fc_method;

extern const fc_method fc_bnc;

const char* fc_method_name(size_t index);
const fc_method* fc_method_named(const char* name);
