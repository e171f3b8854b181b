// SPDX-License-Identifier: GPL-3.0-or-later
// The part of a stream that is at hand. Beyond it, the stream counts as silence.
#pragma once

#include "base/base.h"

#include <string.h>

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
static inline fc_excerpt fc_excerpt_within(fc_excerpt stream, int64_t first, int64_t end)
{
    first = fc_clamp_position(first, stream.first, stream.end);
    return (fc_excerpt){ stream.samples + (first - stream.first),
                         first,
                         fc_clamp_position(end, first, stream.end) };
}

static inline void fc_excerpt_copy(fc_excerpt stream, int64_t first, fc_complex* out, size_t count)
{
    const fc_excerpt part = fc_excerpt_within(stream, first, first + (int64_t)count);
    const size_t known = (size_t)(part.end - part.first);
    if (known < count)
        memset((float*)out, 0, count * sizeof *out);
    if (known > 0)
        memcpy(out + (part.first - first), part.samples, known * sizeof *out);
}
