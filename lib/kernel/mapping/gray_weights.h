// SPDX-License-Identifier: GPL-3.0-or-later
// For the demapper's loops: how likely each level of an axis of Gray QAM is.
//
// A bit says on which side of a boundary a level lies, and the lower bits repeat in mirror image
// there. So folding an axis at each bit's boundary leaves one bit fewer. With d half the distance
// between levels and w the precision, a level that is (2i + 1) d from a boundary weighs
// across^(2i + 1) times as much as its mirror image on the side of the point, where
//     across = exp(-4 d w |the point's distance from the boundary|).
#pragma once

#include "mapping/label_weights.h"

enum { MOST_AXIS_BITS = FC_MAX_LABEL_BITS / 2, MOST_PAIRS = 1 << (MOST_AXIS_BITS - 1) };

/// Writes each bit's distance from its boundary, positive where the bit is 1. `half` is d, in the
/// unit of the coordinate.
FC_INLINE void fold(shape form, fc_vec coordinate, fc_vec half, fc_vec* distances)
{
    distances[0] = coordinate;
    FC_UNROLL
    for (size_t bit = 1; bit < form.bits; bit++)
        distances[bit] = half * (float)(1 << (form.bits - bit)) - fc_magnitude(distances[bit - 1]);
}

/// A vector of points, as the three exponentials from which all their weights follow.
typedef struct {
    fc_vec distances[2][MOST_AXIS_BITS]; ///< Times 4 d w.
    fc_vec half;                         ///< 4 d^2 w, which is d in that unit.
    fc_vec at_level;                     ///< exp(-half)

    /// exp(-the distance to the nearer end of the nearest level's interval), which is above 1 for a
    /// point beyond the outermost interval.
    fc_vec nearer[2];

    fc_vec across[2][MOST_AXIS_BITS];
} folded_points;

enum { FOLDED_POINTS = TILE / 2 * FC_WIDTH };

/// Writes `across` for each bit, from the lowest up. `beyond` is the same for the distance to the
/// other end of the bit's interval, which ends at the boundaries of higher bits.
FC_INLINE void find_across(shape form, folded_points* points, size_t part)
{
    fc_vec* across = points->across[part];
    const fc_vec* distances = points->distances[part];
    const fc_vec nearer = points->nearer[part], at_level = points->at_level;
    const fc_vec farther = at_level * (at_level / nearer);
    const fc_vec past_level = fc_magnitude(distances[form.bits - 1]) - points->half;
    across[form.bits - 1] = form.bits > 1 ? fc_select_by_sign(past_level, nearer, farther) : nearer;
    fc_vec beyond = fc_select_by_sign(past_level, farther, nearer), whole = at_level;
    FC_UNROLL
    for (size_t bit = form.bits - 1; bit > 0; bit--) {
        whole *= whole;
        const fc_vec through = across[bit] * whole;
        across[bit - 1] = fc_select_by_sign(distances[bit], through, beyond);
        beyond = fc_select_by_sign(distances[bit], beyond, through);
    }
}

FC_INLINE void fold_tile(shape form,
                         const fc_demapper* demapper,
                         fc_observation received,
                         size_t start,
                         size_t length,
                         folded_points* tile)
{
    const float slope = 4 * demapper->half_distance;
    folded_points* next = tile;
    FC_FOR_PIECES (at, n, length, FC_WIDTH) {
        const weighted_point z = load_points(received, start + at, n);
        const fc_vec half = slope * demapper->half_distance * z.precision;
        next->half = half;
        next->at_level = fc_larger(-half, fc_splat(DEEPEST));
        FC_UNROLL
        for (size_t part = 0; part < 2; part++) {
            fold(form, slope * z.axes[part], half, next->distances[part]);
            const fc_vec last = fc_magnitude(next->distances[part][form.bits - 1]);
            const fc_vec nearer = form.bits > 1 ? fc_smaller(last, 2 * half - last) : last;
            next->nearer[part] = fc_limit(-nearer, -DEEPEST);
        }
        next++;
    }
    for (folded_points* own = tile; own < next; own++) {
        if (form.bits > 1)
            own->at_level = fc_exp_with(own->at_level, true);
        own->nearer[0] = fc_exp_with(own->nearer[0], form.bits > 1);
        own->nearer[1] = fc_exp_with(own->nearer[1], form.bits > 1);
    }
    for (folded_points* own = tile; own < next; own++) {
        find_across(form, own, 0);
        find_across(form, own, 1);
    }
}

/// The weights that a bit's prior gives its two values. Any common factor will do that keeps both
/// near 1 or below. `priors` may be NULL.
FC_INLINE fc_columns prior_weights(const float* priors, size_t place)
{
    const fc_vec even = fc_splat(1);
    if (!priors)
        return (fc_columns){ even, even };
    const fc_vec odds = fc_load(priors + place);
    const fc_vec inverse = (fc_vec)(2 * (fc_uvec)even - (fc_uvec)fc_larger(odds, even));
    return (fc_columns){ inverse, inverse * odds };
}

/// The levels of an axis, in pairs that differ in the first bit only. Pairs go by their label.
typedef struct {
    fc_vec near[MOST_PAIRS]; ///< On the side of the point,
    fc_vec far[MOST_PAIRS];  ///< and on the other.
    fc_vec side;             ///< It has the sign of the coordinate.
} level_weights;

/// Doubles the weights with each bit, from the lowest up. `priors` may be NULL.
FC_INLINE void unfold(shape form,
                      const folded_points* points,
                      size_t part,
                      const float* priors,
                      size_t stride,
                      level_weights* levels)
{
    const fc_vec* distances = points->distances[part];
    const fc_vec* across = points->across[part];
    fc_vec* weights = levels->near;
    levels->side = distances[0];
    weights[0] = fc_splat(0x1p85F); // Leaves the range of a float for five priors against a label.
    fc_vec factor = across[0];
    if (priors) {
        const fc_columns prior = prior_weights(priors, 0);
        const fc_vec near = fc_select_by_sign(levels->side, prior.first, prior.second);
        const fc_vec far = fc_select_by_sign(levels->side, prior.second, prior.first);
        if (form.bits == 1) { // It needs no division.
            levels->far[0] = weights[0] * far * factor;
            weights[0] *= near;
            return;
        }
        weights[0] *= near;
        factor *= far / near;
    }
    FC_UNROLL
    for (size_t bit = form.bits - 1; bit > 0; bit--) {
        const size_t count = (size_t)1 << (form.bits - 1 - bit);
        const fc_columns prior = prior_weights(priors, bit * stride);
        fc_vec zero = prior.first, one = prior.second;
        FC_UNROLL
        for (size_t i = 0; i < count; i++) {
            const fc_vec step = i > 0 ? across[bit] * across[bit] : across[bit];
            zero = fc_times_if_sign(zero, step, distances[bit], false);
            one = fc_times_if_sign(one, step, distances[bit], true);
            const size_t label = fc_gray_code(count - 1 - i);
            weights[count + label] = weights[label] * one;
            weights[label] *= zero;
        }
    }
    const size_t pairs = (size_t)1 << (form.bits - 1);
    FC_UNROLL
    for (size_t i = 0; i < pairs; i++, factor *= across[0] * across[0]) {
        const size_t label = fc_gray_code(pairs - 1 - i);
        levels->far[label] = weights[label] * factor;
    }
}
