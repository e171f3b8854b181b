// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/gray_qam.h"

#include "mapping/gray_16qam.h"
#include "mapping/gray_weights.h"

#include <float.h>

/// The bits of an axis below its first, which label the pairs of levels.
FC_INLINE shape pairs_of(shape form) { return (shape){ form.parts, form.bits - 1 }; }

/// Lets the compiler know whether the result is NULL.
FC_INLINE const float* priors_at(fc_observation received, bool has_priors, size_t place)
{
    const float* priors = has_priors ? received.priors + place : NULL;
    if (has_priors && !priors)
        __builtin_unreachable();
    return priors;
}

/// With priors, max-log takes the largest weight where exact demapping takes the sum.
FC_INLINE void demap_axis(shape form,
                          const fc_demapper* demapper,
                          fc_demapping demapping,
                          const level_weights* levels,
                          const float* priors,
                          float* odds)
{
    fc_vec pairs[MOST_PAIRS], sides[MOST_AXIS_BITS][2];
    fc_vec near = levels->near[0], far = levels->far[0];
    FC_UNROLL
    FOR_LABELS (label, pairs_of(form)) {
        near = label > 0 ? merge(demapping, near, levels->near[label]) : near;
        far = label > 0 ? merge(demapping, far, levels->far[label]) : far;
        pairs[label] = merge(demapping, levels->near[label], levels->far[label]);
    }
    sides[0][0] = fc_select_by_sign(levels->side, near, far);
    sides[0][1] = fc_select_by_sign(levels->side, far, near);
    weigh_bits(pairs_of(form), demapping, pairs, sides + 1);
    FC_UNROLL
    for (size_t bit = 0; bit < form.bits; bit++) {
        const size_t place = bit * demapper->stride;
        const fc_vec zero = priors ? sides[bit][0] * fc_load(priors + place) : sides[bit][0];
        fc_store(odds + place, sides[bit][1] / zero);
    }
}

FC_INLINE void demap(shape form,
                     const fc_demapper* restrict demapper,
                     fc_demapping demapping,
                     bool has_priors,
                     fc_observation received,
                     float* restrict odds)
{
    folded_points tile[FOLDED_POINTS / FC_WIDTH];
    FC_FOR_PIECES (start, length, received.count, FOLDED_POINTS) {
        fold_tile(form, demapper, received, start, length, tile);
        FC_FOR_PIECES (at, n, length, FC_WIDTH) {
            FC_UNROLL
            for (size_t part = 0; part < 2; part++) {
                const size_t first = place_of(form, demapper, part, 0, start + at);
                const float* priors = priors_at(received, has_priors, first);
                level_weights levels;
                unfold(form, tile + at / FC_WIDTH, part, priors, demapper->stride, &levels);
                demap_axis(form, demapper, demapping, &levels, priors, odds + first);
            }
        }
    }
}

/// Max-log Gray QAM without priors, in a few steps for each bit. The nearest level is `miss` away,
/// and the nearest one across a boundary d beyond that.
FC_INLINE void demap_by_folding(shape form,
                                const fc_demapper* restrict demapper,
                                fc_observation received,
                                float* restrict odds)
{
    FC_FOR_PIECES (at, n, received.count, FC_WIDTH) {
        const weighted_point z = load_points(received, at, n);
        const fc_vec half = demapper->half_distance * z.precision,
                     variance = 1 / (z.precision + FLT_MIN);
        FC_UNROLL
        for (size_t part = 0; part < form.parts; part++) {
            fc_vec distances[MOST_AXIS_BITS];
            fold(form, z.axes[part], half, distances);
            const fc_vec miss = fc_magnitude(distances[form.bits - 1]) - half;
            FC_UNROLL
            for (size_t bit = 0; bit < form.bits; bit++) {
                const fc_vec across = fc_magnitude(distances[bit]) + half;
                const fc_vec llr = (across - miss) * variance * (across + miss);
                fc_store(odds + place_of(form, demapper, part, bit, at),
                         from_llr(demapper, fc_times_sign(llr, distances[bit])));
            }
        }
    }
}

void fc_this_path(fc_folded_demap)(const fc_demapper* demapper,
                                   fc_demapping demapping,
                                   fc_observation received,
                                   float* odds)
{
    if (demapping == FC_MAX_LOG && !received.priors) {
        FOR_GRAY_QAM(demapper, demap_by_folding, received, odds)
        return;
    }
    if (demapping == FC_MAX_LOG) {
        FOR_GRAY_QAM(demapper, demap, FC_MAX_LOG, true, received, odds)
    } else if (fc_is_gray_16qam(demapper)) {
        fc_this_path(fc_gray_demap)(demapper, received, odds);
    } else if (received.priors) {
        FOR_GRAY_QAM(demapper, demap, FC_EXACT, true, received, odds)
    } else {
        FOR_GRAY_QAM(demapper, demap, FC_EXACT, false, received, odds)
    }
    // In a loop of their own, the logarithms do not wait for the weights.
    for (size_t bit = 0; demapper->gives_llrs && bit < demapper->label_bits; bit++) {
        float* plane = odds + bit * demapper->stride;
        fc_this_path(fc_llrs_from_odds)(plane, plane, received.count);
    }
}

/// Writes the mean in units of d, and returns the variance. That is taken about the mean, as E[x^2]
/// less its square would lose small variances to rounding. With the mean m > 0, a level -a is
///     (a + m)^2 = (a - m)^2 + 4 a m
/// from it, so that both levels of a pair share a square.
FC_INLINE fc_vec moments(shape form, const level_weights* levels, fc_vec* mean)
{
    if (form.bits == 1) {
        const fc_vec share = 1 / (levels->near[0] + levels->far[0]);
        const fc_vec near = share * levels->near[0], far = share * levels->far[0];
        *mean = fc_times_sign(near - far, levels->side);
        return 4 * near * far;
    }
    const size_t count = (size_t)1 << (form.bits - 1);
    fc_vec pairs[MOST_PAIRS], total = fc_splat(-0.0F), near = total, far = total, spread = total;
    FC_UNROLL
    for (size_t i = 0; i < count; i++) {
        const size_t label = fc_gray_code(count - 1 - i);
        pairs[i] = levels->near[label] + levels->far[label];
        total += pairs[i];
        near += levels->near[label] * (float)(2 * i + 1);
        far += levels->far[label] * (float)(2 * i + 1);
    }
    const fc_vec share = 1 / total, inward = (near - far) * share, size = fc_magnitude(inward);
    FC_UNROLL
    for (size_t i = 0; i < count; i++) {
        const fc_vec miss = size - (float)(2 * i + 1);
        spread += pairs[i] * miss * miss;
    }
    *mean = fc_times_sign(inward, levels->side);
    return (spread + 4 * size * fc_smaller(near, far)) * share;
}

FC_INLINE void posterior(shape form,
                         const fc_demapper* restrict demapper,
                         bool has_priors,
                         fc_observation received,
                         fc_complex* restrict means,
                         float* restrict variances)
{
    const float half = demapper->half_distance;
    folded_points tile[FOLDED_POINTS / FC_WIDTH];
    FC_FOR_PIECES (start, length, received.count, FOLDED_POINTS) {
        fold_tile(form, demapper, received, start, length, tile);
        FC_FOR_PIECES (at, n, length, FC_WIDTH) {
            fc_vec axes[2], variance = { 0 };
            FC_UNROLL
            for (size_t part = 0; part < 2; part++) {
                const size_t first = place_of(form, demapper, part, 0, start + at);
                const float* priors = priors_at(received, has_priors, first);
                level_weights levels;
                unfold(form, tile + at / FC_WIDTH, part, priors, demapper->stride, &levels);
                variance += moments(form, &levels, axes + part);
            }
            fc_store_parts(means + start + at, half * axes[0], half * axes[1], n);
            fc_store_some(variances + start + at, half * half * variance, n);
        }
    }
}

void fc_this_path(fc_folded_posterior)(const fc_demapper* demapper,
                                       fc_observation received,
                                       fc_complex* means,
                                       float* variances)
{
    if (fc_is_gray_16qam(demapper)) {
        fc_this_path(fc_gray_posterior)(demapper, received, means, variances);
    } else if (received.priors) {
        FOR_GRAY_QAM(demapper, posterior, true, received, means, variances)
    } else {
        FOR_GRAY_QAM(demapper, posterior, false, received, means, variances)
    }
}
