// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/excerpt.h"

#include <string.h>

fc_excerpt fc_excerpt_within(fc_excerpt stream, int64_t first, int64_t end)
{
    first = fc_clamp_position(first, stream.first, stream.end);
    return (fc_excerpt){ stream.samples + (first - stream.first),
                         first,
                         fc_clamp_position(end, first, stream.end) };
}

void fc_excerpt_copy(fc_excerpt stream, int64_t first, fc_complex* out, size_t count)
{
    const fc_excerpt part = fc_excerpt_within(stream, first, first + (int64_t)count);
    const size_t known = (size_t)(part.end - part.first);
    if (known < count)
        memset(out, 0, count * sizeof *out);
    if (known > 0)
        memcpy(out + (part.first - first), part.samples, known * sizeof *out);
}
