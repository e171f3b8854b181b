// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/demapper.h"
#include "receiver/frame.h"
#include "simd/vector_math.h"

void FC_THIS_PATH(fc_frame_precisions)(const fc_frame* frame,
                                       float distortion,
                                       float* precisions,
                                       size_t count)
{
    const float signal = fc_norm(frame->sent.gain);
    const float *noise = frame->noise, *leakage = frame->leakage;
    FC_FOR_PIECES (at, n, count, FC_WIDTH) {
        const fc_vec rest =
            fc_load_some(noise + at, n) + signal * fc_load_some(leakage + at, n) + distortion;
        const fc_vec least = fc_splat(signal * FC_LEAST_VARIANCE);
        fc_store_some(precisions + at, signal / fc_larger(rest, least), n);
    }
}
