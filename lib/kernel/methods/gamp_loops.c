// SPDX-License-Identifier: GPL-3.0-or-later
#include "methods/gamp.h"
#include "simd/vector_math.h"

#include <float.h>

float FC_THIS_PATH(fc_retract)(const fc_frame* frame,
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

fc_moments FC_THIS_PATH(fc_expect_distortion)(const fc_complex* samples,
                                              float level,
                                              const fc_moments* curve,
                                              fc_complex* distortion,
                                              fc_complex* slopes,
                                              size_t count)
{
    enum { TILE = 256 };
    typedef float entry __attribute__((vector_size(sizeof(fc_moments)), aligned(4), may_alias));
    entry total = { 0 };
    FC_FOR_PIECES (start, length, count, TILE) {
        int32_t steps[2 * TILE];
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_vec magnitude = fc_sqrt(fc_powers(fc_load_pairs(samples + start + at, n)));
            const fc_vec share = fc_smaller(magnitude / (magnitude + level), fc_splat(1));
            fc_store(steps + 2 * at,
                     (fc_vec) __builtin_convertvector(share * FC_MOMENT_STEPS, fc_ivec));
        }
        entry sum = { 0 };
        FC_UNROLL
        for (size_t i = 0; i < length; i++) {
            const fc_moments* found = &curve[steps[2 * i]];
            memcpy(slopes + start + i, found, sizeof *slopes);
            sum += *(const entry*)found;
        }
        total += sum;
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_vec z = fc_load_pairs(samples + start + at, n);
            const fc_vec slope = fc_load_pairs(slopes + start + at, n);
            const fc_vec tangential = FC_SHUFFLE(slope, slope, FC_REAL_PART);
            const fc_vec excess = slope / (fc_powers(z) + FLT_EPSILON * level * level);
            fc_store_pairs(distortion + start + at, tangential * z, n);
#define REAL_THEN_IMAGINARY(i) ((i) + (i) % 2 * FC_WIDTH)
            fc_store_pairs(slopes + start + at, FC_SHUFFLE(slope, excess, REAL_THEN_IMAGINARY), n);
        }
    }
    return (fc_moments){ total[0], total[1], total[2], total[3] };
}

fc_fit
FC_THIS_PATH(fc_weigh_residuals)(fc_observation seen, fc_complex* means, const float* variances)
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

void FC_THIS_PATH(fc_apply_slopes)(const fc_complex* samples,
                                   const fc_complex* slopes,
                                   fc_complex* residuals,
                                   size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec z = fc_load_pairs(samples + at, n), slope = fc_load_pairs(slopes + at, n);
        const fc_vec residual = fc_load_pairs(residuals + at, n), products = residual * z;
        const fc_vec along = (products + fc_swap_parts(products)) * z;
        fc_store_pairs(residuals + at,
                       FC_SHUFFLE(slope, slope, FC_REAL_PART) * residual +
                           FC_SHUFFLE(slope, slope, FC_IMAGINARY_PART) * along,
                       n);
    }
}

void FC_THIS_PATH(fc_add_evidence)(fc_evidence evidence,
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
