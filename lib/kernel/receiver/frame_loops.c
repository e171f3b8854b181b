// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/demapper.h"
#include "receiver/frame.h"
#include "simd/vector_math.h"

void fc_this_path(fc_frame_precisions)(const fc_frame* frame,
                                       fc_powers_seen powers,
                                       float* precisions,
                                       size_t count)
{
    const float *noise = frame->noise, *leakage = frame->leakage;
    const fc_vec least = fc_splat(powers.signal * FC_LEAST_VARIANCE);
    FC_FOR_PIECES (at, n, count, FC_WIDTH) {
        const fc_vec rest = fc_load_some(noise + at, n) +
                            powers.leaking * fc_load_some(leakage + at, n) + powers.distortion;
        fc_store_some(precisions + at, powers.signal / fc_larger(rest, least), n);
    }
}
