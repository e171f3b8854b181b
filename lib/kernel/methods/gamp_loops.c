// SPDX-License-Identifier: GPL-3.0-or-later
#include "methods/gamp.h"
#include "simd/vector_math.h"

#include <float.h>

float fc_this_path(fc_retract)(const fc_frame* frame,
                               fc_observation seen,
                               fc_evidence evidence,
                               fc_retraction shares,
                               fc_complex* centers)
{
    fc_vec energy = { 0 };
    FC_FOR_PIECES (at, n, seen.count, FC_PAIRS) {
        const fc_vec guess = fc_load_pairs(frame->guess + at, n);
        const fc_vec variance = fc_load_doubled(frame->uncertainty + at, n);
        const fc_vec second = fc_load_pairs(evidence.weighted + at, n) - evidence.precision * guess;
        const fc_vec both =
            fc_load_doubled(seen.precisions + at, n) * (fc_load_pairs(seen.points + at, n) - guess);
        const fc_vec taken = shares.of_observation * variance * both;
        fc_store_pairs(centers + at, guess - taken - shares.of_evidence * variance * second, n);
        energy += taken * taken;
    }
    return fc_sum(energy);
}

fc_spread fc_this_path(fc_expect_distortion)(const fc_complex* samples,
                                             float level,
                                             const fc_moments* curve,
                                             fc_complex* distortion,
                                             fc_slopes slopes,
                                             size_t count)
{
    enum { TILE = 256 };
    fc_vec total = { 0 };
    FC_FOR_PIECES (start, length, count, TILE) {
        int32_t steps[2 * TILE];
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_vec magnitude = fc_sqrt(fc_powers(fc_load_pairs(samples + start + at, n)));
            const fc_vec share = fc_smaller(magnitude / (magnitude + level), fc_splat(1));
            fc_store(steps + 2 * at,
                     (fc_vec) __builtin_convertvector(share * FC_MOMENT_STEPS, fc_ivec));
        }
        fc_spread spreads[TILE];
        FC_UNROLL
        for (size_t i = 0; i < length; i++) {
            const fc_moments* found = &curve[steps[2 * i]];
            memcpy(slopes.tangential + start + i, &found->tangential, sizeof(fc_complex));
            memcpy(slopes.excess + start + i, &found->excess, sizeof(fc_complex));
            memcpy(
                spreads + i, (const char*)found + offsetof(fc_moments, variance), sizeof *spreads);
        }
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_vec tangential = fc_load_pairs(slopes.tangential + start + at, n);
            fc_store_pairs(distortion + start + at,
                           fc_multiply(fc_load_pairs(samples + start + at, n), tangential),
                           n);
            total += fc_load_some(spreads + at, 2 * n);
        }
    }
    const fc_vec zero = { 0 };
    return (fc_spread){ fc_sum(fc_evens(total, zero)), fc_sum(fc_odds(total, zero)) };
}

fc_fit
fc_this_path(fc_weigh_residuals)(fc_observation seen, fc_complex* means, const float* variances)
{
    fc_vec sharpness = { 0 }, misfit = { 0 };
    FC_FOR_PIECES (at, n, seen.count, FC_PAIRS) {
        const fc_vec precision = fc_load_doubled(seen.precisions + at, n);
        const fc_vec doubt = fc_load_doubled(variances + at, n) * precision;
        const fc_vec residual = fc_load_pairs(seen.points + at, n) - fc_load_pairs(means + at, n);
        fc_store_pairs(means + at, precision * residual, n);
        sharpness += (1 - doubt) * precision;
        misfit += 2 * precision * residual * residual + doubt;
    }
    const float lanes = 2 * (float)seen.count;
    return (fc_fit){ fc_sum(sharpness) / lanes, fc_sum(misfit) / lanes };
}

// conj(tangential) residual + Re(conj(excess z) residual) z / |z|^2
void fc_this_path(fc_apply_slopes)(const fc_complex* samples,
                                   fc_slopes slopes,
                                   fc_complex* residuals,
                                   size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec z = fc_load_pairs(samples + at, n),
                     residual = fc_load_pairs(residuals + at, n);
        const fc_vec products = residual * fc_multiply(z, fc_load_pairs(slopes.excess + at, n));
        const fc_vec along = (products + fc_swap_parts(products)) / (fc_powers(z) + FLT_MIN) * z;
        const fc_vec tangential = fc_conjugate(fc_load_pairs(slopes.tangential + at, n));
        fc_store_pairs(residuals + at, fc_multiply(residual, tangential) + along, n);
    }
}

void fc_this_path(fc_add_evidence)(fc_evidence evidence,
                                   fc_complex* points,
                                   float* precisions,
                                   size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec own = fc_load_doubled(precisions + at, n), both = own + evidence.precision;
        const fc_vec weighted =
            own * fc_load_pairs(points + at, n) + fc_load_pairs(evidence.weighted + at, n);
        fc_store_pairs(points + at, weighted / fc_larger(both, fc_splat(FLT_MIN)), n);
    }
    FC_FOR_PIECES (at, n, count, FC_WIDTH)
        fc_store_some(precisions + at, fc_load_some(precisions + at, n) + evidence.precision, n);
}
