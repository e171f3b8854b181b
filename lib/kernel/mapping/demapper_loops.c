// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/gray_16qam.h"
#include "mapping/label_weights.h"

#include <float.h>

FC_INLINE fc_vec merge(fc_demapping demapping, fc_vec a, fc_vec b)
{
    return demapping == FC_EXACT ? a + b : fc_larger(a, b);
}

/// Merges, for each bit, the weights of the labels with a 0 there, and of those with a 1.
FC_INLINE void weigh_bits(shape form, fc_demapping demapping, fc_vec* weights, fc_vec (*sides)[2])
{
    // A bit splits the labels into two halves. Merging the halves then sums that bit out.
    FC_UNROLL
    for (size_t bit = 0; bit < form.bits; bit++) {
        const size_t half = (size_t)1 << (form.bits - 1 - bit);
        fc_vec zero = weights[0], one = weights[half];
        weights[0] = merge(demapping, zero, one);
        FC_UNROLL
        for (size_t label = 1; label < half; label++) {
            zero = merge(demapping, zero, weights[label]);
            one = merge(demapping, one, weights[half + label]);
            weights[label] = merge(demapping, weights[label], weights[half + label]);
        }
        sides[bit][0] = zero;
        sides[bit][1] = one;
    }
}

FC_INLINE fc_vec from_llr(const fc_demapper* demapper, fc_vec llr)
{
    return demapper->gives_llrs ? fc_limit(llr, FC_MAX_LLR) : fc_exp(fc_limit(llr, -DEEPEST));
}

/// From the merged weights of a bit's two values. `prior` may be NULL.
FC_INLINE fc_vec extrinsic(shape form,
                           const fc_demapper* demapper,
                           fc_demapping demapping,
                           const fc_vec* sides,
                           const float* prior)
{
    const fc_vec one = sides[1];
    fc_vec zero = sides[0];
    if (demapping == FC_MAX_LOG)
        return from_llr(demapper, prior ? one - zero - prior_llrs(form, prior) : one - zero);
    if (prior)
        zero *= form.is_gray_qam ? fc_load(prior) : fc_exp(prior_llrs(form, prior));
    if (!demapper->gives_llrs)
        return one / zero;
    const fc_vec least = fc_splat(FLT_MIN);
    return fc_limit(fc_log_ratio(fc_larger(one, least), fc_larger(zero, least)), FC_MAX_LLR);
}

FC_INLINE void demap(shape form,
                     const fc_demapper* restrict demapper,
                     fc_demapping demapping,
                     fc_observation received,
                     float* restrict odds)
{
    fc_vec tile[FC_MAX_POINTS], room[MOST_LEVELS], sides[FC_MAX_LABEL_BITS][2];
    FC_FOR_PIECES (start, length, received.count, tile_points(form)) {
        weigh_tile(form, demapper, demapping, received, start, length, tile);
        for (size_t i = 0; i < fc_divide_up(length, FC_WIDTH) * form.parts; i++) {
            const size_t first =
                place_of(form, demapper, i % form.parts, 0, start + i / form.parts * FC_WIDTH);
            const float* priors = received.priors ? received.priors + first : NULL;
            weigh_bits(form,
                       demapping,
                       weights_of(form, demapper, demapping, tile, i, priors, room),
                       sides);
            FC_UNROLL
            for (size_t bit = 0; bit < form.bits; bit++) {
                const size_t place = bit * demapper->stride;
                fc_store(
                    odds + first + place,
                    extrinsic(
                        form, demapper, demapping, sides[bit], priors ? priors + place : NULL));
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
    FC_FOR_PIECES (at, n, form.is_gray_qam ? received.count : 0, FC_WIDTH) {
        const weighted_point z = load_points(received, at, n);
        const fc_vec half = demapper->half_distance * z.precision,
                     variance = 1 / (z.precision + FLT_MIN);
        FC_UNROLL
        for (size_t part = 0; part < form.parts; part++) {
            fc_vec distances[FC_MAX_LABEL_BITS];
            fold(form, demapper, z, part, distances);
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

void fc_this_path(fc_demap)(const fc_demapper* demapper,
                            fc_demapping demapping,
                            fc_observation received,
                            float* odds)
{
    if (demapping == FC_EXACT && fc_is_gray_16qam(demapper) && !demapper->gives_llrs) {
        fc_this_path(fc_gray_demap)(demapper, received, odds);
    } else if (demapping == FC_EXACT) {
        FOR_SHAPE_OF(demapper, demap, FC_EXACT, received, odds)
    } else if (fc_is_gray_qam(demapper) && !received.priors) {
        FOR_SHAPE_OF(demapper, demap_by_folding, received, odds)
    } else {
        FOR_SHAPE_OF(demapper, demap, FC_MAX_LOG, received, odds)
    }
}

/// Writes the means of one part's coordinates, and returns its variance.
FC_INLINE fc_vec moments(shape form,
                         const fc_demapper* demapper,
                         const fc_vec* weights,
                         fc_vec* axes)
{
    fc_vec total = { 0 }, real = { 0 }, imaginary = { 0 }, spread = { 0 };
    FC_UNROLL
    FOR_LABELS (label, form) {
        total += weights[label];
        real += weights[label] * demapper->real[label];
        imaginary += weights[label] * demapper->imaginary[label];
    }
    const fc_vec share = 1 / total;
    axes[0] = real * share;
    if (form.parts == 1)
        axes[1] = imaginary * share;
    // About the mean: E|x|^2 - |mean|^2 would lose small variances to rounding.
    FC_UNROLL
    FOR_LABELS (label, form) {
        const fc_vec x = real * share - demapper->real[label];
        const fc_vec y = imaginary * share - demapper->imaginary[label];
        spread += weights[label] * (form.parts == 2 ? x * x : x * x + y * y);
    }
    return spread * share;
}

FC_INLINE void posterior(shape form,
                         const fc_demapper* restrict demapper,
                         fc_observation received,
                         fc_complex* restrict means,
                         float* restrict variances)
{
    fc_vec tile[FC_MAX_POINTS], room[MOST_LEVELS];
    FC_FOR_PIECES (start, length, received.count, tile_points(form)) {
        weigh_tile(form, demapper, FC_EXACT, received, start, length, tile);
        FC_FOR_PIECES (at, n, length, FC_WIDTH) {
            fc_vec axes[2], variance = { 0 };
            FC_UNROLL
            for (size_t part = 0; part < form.parts; part++) {
                const float* priors =
                    received.priors
                        ? received.priors + place_of(form, demapper, part, 0, start + at)
                        : NULL;
                const fc_vec* weights = weights_of(form,
                                                   demapper,
                                                   FC_EXACT,
                                                   tile,
                                                   at / FC_WIDTH * form.parts + part,
                                                   priors,
                                                   room);
                variance += moments(form, demapper, weights, axes + part);
            }
            fc_store_parts(means + start + at, axes[0], axes[1], n);
            fc_store_some(variances + start + at, variance, n);
        }
    }
}

void fc_this_path(fc_posterior)(const fc_demapper* demapper,
                                fc_observation received,
                                fc_complex* means,
                                float* variances)
{
    if (fc_is_gray_16qam(demapper)) {
        fc_this_path(fc_gray_posterior)(demapper, received, means, variances);
    } else {
        FOR_SHAPE_OF(demapper, posterior, received, means, variances)
    }
}

/// Averages one coordinate over the labels, one bit after the other.
FC_INLINE fc_vec expected(shape form, const float* coordinates, const fc_vec* chances)
{
    fc_vec means[FC_MAX_POINTS];
    FC_UNROLL
    FOR_LABELS (label, form)
        means[label] = fc_splat(coordinates[label]);
    FC_UNROLL
    for (size_t bit = 0; bit < form.bits; bit++) {
        const size_t half = (size_t)1 << (form.bits - 1 - bit);
        FC_UNROLL
        for (size_t label = 0; label < half; label++)
            means[label] += chances[bit] * (means[half + label] - means[label]);
    }
    return means[0];
}

FC_INLINE void soft_map(shape form,
                        const fc_demapper* restrict demapper,
                        const float* restrict odds,
                        fc_complex* restrict means,
                        size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_WIDTH) {
        fc_vec chances[FC_MAX_LABEL_BITS] = { 0 };
        FC_UNROLL
        for (size_t bit = 0; bit < form.parts * form.bits; bit++)
            chances[bit] = 1 - 1 / (1 + fc_load(odds + place_of(form, demapper, 0, bit, at)));
        const fc_vec axes[] = { expected(form, demapper->real, chances),
                                form.parts == 2
                                    ? expected(form, demapper->real, chances + form.bits)
                                    : expected(form, demapper->imaginary, chances) };
        fc_store_parts(means + at, axes[0], axes[1], n);
    }
}

void fc_this_path(fc_soft_map)(const fc_demapper* demapper,
                               const float* odds,
                               fc_complex* means,
                               size_t count)
{
    FOR_SHAPE_OF(demapper, soft_map, odds, means, count)
}

void fc_this_path(fc_decide)(const fc_demapper* demapper,
                             const float* restrict odds,
                             uint16_t* restrict labels,
                             size_t count)
{
    memset(labels, 0, count * sizeof *labels);
    for (size_t bit = 0; bit < demapper->label_bits; bit++) {
        const float* plane = odds + bit * demapper->stride;
        for (size_t i = 0; i < count; i++)
            labels[i] = (uint16_t)(labels[i] << 1 | (plane[i] > 1));
    }
}
