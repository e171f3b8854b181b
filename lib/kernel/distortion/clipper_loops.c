// SPDX-License-Identifier: GPL-3.0-or-later
#include "distortion/clipper.h"
#include "simd/vector_math.h"

#include <float.h>

// Two vectors of samples share one of powers, which halves the roots and divisions.
void fc_this_path(fc_clip)(const fc_complex* in, float level, fc_complex* out, size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_WIDTH) {
        const size_t rest = n - fc_min(n, FC_PAIRS);
        const fc_vec low = fc_load_pairs(in + at, n);
        const fc_vec high = rest ? fc_load_pairs(in + at + FC_PAIRS, rest) : (fc_vec){ 0 };
        const fc_vec x = fc_evens(low, high), y = fc_odds(low, high), power = x * x + y * y;
        const fc_vec factor = fc_smaller(level / fc_sqrt(power), fc_splat(1));
        const fc_ivec finite = power <= FLT_MAX;
        const fc_vec real = fc_where(finite, x * factor), imaginary = fc_where(finite, y * factor);
        fc_store_pairs(out + at, fc_zip_low(real, imaginary), n);
        if (rest)
            fc_store_pairs(out + at + FC_PAIRS, fc_zip_high(real, imaginary), rest);
    }
}
