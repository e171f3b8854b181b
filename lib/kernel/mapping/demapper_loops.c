// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/gray_qam.h"
#include "mapping/label_weights.h"

#include <float.h>

/// From the merged weights of a bit's two values. `prior` may be NULL.
FC_INLINE fc_vec extrinsic(const fc_demapper* demapper,
                           fc_demapping demapping,
                           const fc_vec* sides,
                           const float* prior)
{
    const fc_vec one = sides[1];
    fc_vec zero = sides[0];
    if (demapping == FC_MAX_LOG)
        return from_llr(demapper, prior ? one - zero - prior_llrs(prior) : one - zero);
    if (prior)
        zero *= fc_exp(prior_llrs(prior));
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
    fc_vec tile[FC_MAX_POINTS], sides[FC_MAX_LABEL_BITS][2];
    FC_FOR_PIECES (start, length, received.count, tile_points(form)) {
        weigh_tile(form, demapper, demapping, received, start, length, tile);
        for (size_t i = 0; i < fc_divide_up(length, FC_WIDTH) * form.parts; i++) {
            const size_t first =
                place_of(form, demapper, i % form.parts, 0, start + i / form.parts * FC_WIDTH);
            const float* priors = received.priors ? received.priors + first : NULL;
            weigh_bits(form, demapping, tile + (i << form.bits), sides);
            FC_UNROLL
            for (size_t bit = 0; bit < form.bits; bit++) {
                const size_t place = bit * demapper->stride;
                fc_store(
                    odds + first + place,
                    extrinsic(demapper, demapping, sides[bit], priors ? priors + place : NULL));
            }
        }
    }
}

void fc_this_path(fc_demap)(const fc_demapper* demapper,
                            fc_demapping demapping,
                            fc_observation received,
                            float* odds)
{
    if (fc_is_gray_qam(demapper)) {
        fc_this_path(fc_folded_demap)(demapper, demapping, received, odds);
    } else if (demapping == FC_EXACT) {
        FOR_SHAPE_OF(demapper, demap, FC_EXACT, received, odds)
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
    fc_vec tile[FC_MAX_POINTS];
    FC_FOR_PIECES (start, length, received.count, tile_points(form)) {
        weigh_tile(form, demapper, FC_EXACT, received, start, length, tile);
        FC_FOR_PIECES (at, n, length, FC_WIDTH) {
            fc_vec axes[2], variance = { 0 };
            FC_UNROLL
            for (size_t part = 0; part < form.parts; part++) {
                const fc_vec* weights = tile + ((at / FC_WIDTH * form.parts + part) << form.bits);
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
    if (fc_is_gray_qam(demapper)) {
        fc_this_path(fc_folded_posterior)(demapper, received, means, variances);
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
    if (fc_is_gray_qam(demapper)) {
        FOR_GRAY_QAM(demapper, soft_map, odds, means, count)
    } else {
        FOR_SHAPE_OF(demapper, soft_map, odds, means, count)
    }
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
