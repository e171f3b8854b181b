// SPDX-License-Identifier: GPL-3.0-or-later
// The part of a stream that is at hand. Beyond it, the stream counts as silence.
#pragma once

#include "base/base.h"

typedef struct {
    const fc_complex* samples;
    int64_t first; ///< The position of the first one in the stream,
    int64_t end;   ///< and of the one after the last.
} fc_excerpt;

static inline int64_t fc_clamp_position(int64_t position, int64_t least, int64_t most)
{
    return position < least ? least : position > most ? most : position;
}

/// The samples of it that lie from `first` up to `end`.
fc_excerpt fc_excerpt_within(fc_excerpt stream, int64_t first, int64_t end);

void fc_excerpt_copy(fc_excerpt stream, int64_t first, fc_complex* out, size_t count);
