// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/demapper.h"
#include "repair/frame.h"
#include "simd/vector_complex.h"
#include "simd/vector_math.h"

void fc_this_path(fc_frame_precisions)(const fc_frame* frame,
                                       fc_received_powers powers,
                                       float* precisions)
{
    const float *noise = frame->noise, *leakage = frame->leakage;
    const fc_vec least = fc_splat(powers.signal * FC_LEAST_VARIANCE);
    FC_FOR_PIECES (at, n, frame->count, FC_WIDTH) {
        const fc_vec rest = fc_load_some(noise + at, n) +
                            powers.leaking * fc_load_some(leakage + at, n) + powers.distortion;
        fc_store_some(precisions + at, powers.signal / fc_larger(rest, least), n);
    }
}

// The difference is lost to rounding where leakage is nearly all, so it has a floor.
void fc_this_path(fc_discount_leakage)(const fc_frame* frame, float unexpected, float* precisions)
{
    FC_FOR_PIECES (at, n, frame->count, FC_WIDTH) {
        const fc_vec leakage = fc_load_some(frame->leakage + at, n);
        const fc_vec rest = 1 / fc_load_some(precisions + at, n) - leakage;
        const fc_vec variance = fc_larger(rest, fc_splat(FC_LEAST_VARIANCE)) + unexpected * leakage;
        fc_store_some(precisions + at, 1 / variance, n);
    }
}

fc_frame_error fc_this_path(fc_weigh_errors)(const fc_frame* frame, const fc_complex* sent)
{
    fc_vec error = { 0 }, signal = { 0 }, total = { 0 };
    FC_FOR_PIECES (at, n, frame->count, FC_PAIRS) {
        const fc_vec noise =
            fc_load_doubled(frame->noise + at, n) + fc_load_doubled(frame->leakage + at, n);
        const fc_vec weights = noise / (noise * noise + 1e-30F); // 0 beyond the end.
        const fc_vec wanted = fc_scaled(fc_load_pairs(sent + at, n), frame->sent.gain);
        const fc_vec off = fc_load_pairs(frame->observed + at, n) - wanted;
        error += weights * off * off;
        signal += weights * wanted * wanted;
        total += weights;
    }
    return (fc_frame_error){ fc_sum(error), fc_sum(signal), fc_sum(total) / 2 };
}
