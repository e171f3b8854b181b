// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/oscillator.h"
#include "simd/vector_math.h"

void fc_this_path(fc_mix_phases)(fc_complex* samples, const uint32_t* phases, size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_WIDTH) {
        const fc_uvec phase = (fc_uvec)fc_load_some(phases + at, n);
        const fc_vec cosine = fc_cos_of_phase(phase), sine = fc_sin_of_phase(phase);
        const fc_columns z = fc_load_twice(samples + at, n);
        fc_store_twice(samples + at,
                       fc_multiply(z.first, fc_zip_low(cosine, sine)),
                       fc_multiply(z.second, fc_zip_high(cosine, sine)),
                       n);
    }
}
