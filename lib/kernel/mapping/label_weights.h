// SPDX-License-Identifier: GPL-3.0-or-later
// For the demapper's loops: how likely each label of a point is.
#pragma once

#include "mapping/weighted_points.h"

/// Weights this far below the best one, in nepers, count as this far, which keeps them normal.
/// With priors up to FC_MAX_PRIOR, a posterior that stops here still gives a saturated extrinsic.
static const float DEEPEST = -80;

/// Known at compile time for the common constellations, so that their loops unroll into registers.
/// A point is decided in `parts` parts, each among the labels of `bits` bits.
typedef struct {
    size_t parts, bits;
} shape;

#define FOR_GRAY_QAM(demapper, function, ...)             \
    switch ((demapper)->label_bits) {                     \
    case 2:                                               \
        function((shape){ 2, 1 }, demapper, __VA_ARGS__); \
        break;                                            \
    case 4:                                               \
        function((shape){ 2, 2 }, demapper, __VA_ARGS__); \
        break;                                            \
    case 6:                                               \
        function((shape){ 2, 3 }, demapper, __VA_ARGS__); \
        break;                                            \
    case 8:                                               \
        function((shape){ 2, 4 }, demapper, __VA_ARGS__); \
        break;                                            \
    default:                                              \
        function((shape){ 2, 5 }, demapper, __VA_ARGS__); \
    }

#define FOR_SHAPE_OF(demapper, function, ...)                                              \
    if ((demapper)->label_bits == 1) {                                                     \
        function((shape){ 1, 1 }, demapper, __VA_ARGS__);                                  \
    } else if ((demapper)->label_bits == 4 && !(demapper)->splits) {                       \
        function((shape){ 1, 4 }, demapper, __VA_ARGS__);                                  \
    } else {                                                                               \
        const size_t parts = (demapper)->splits ? 2 : 1;                                   \
        function((shape){ parts, (demapper)->label_bits / parts }, demapper, __VA_ARGS__); \
    }

#define FOR_LABELS(label, form) for (size_t label = 0; label < (size_t)1 << (form).bits; label++)

FC_INLINE size_t bit_of(shape form, size_t label, size_t bit)
{
    return label >> (form.bits - 1 - bit) & 1;
}

FC_INLINE size_t
place_of(shape form, const fc_demapper* demapper, size_t part, size_t bit, size_t point)
{
    return (part * form.bits + bit) * demapper->stride + point;
}

FC_INLINE fc_vec prior_llrs(const float* priors) { return fc_clamp(fc_load(priors), FC_MAX_PRIOR); }

/// The log-probability of each label of one part, less that of the likeliest. `priors` may be NULL.
FC_INLINE void score(shape form,
                     const fc_demapper* demapper,
                     weighted_point z,
                     size_t part,
                     const float* priors,
                     fc_vec* scores)
{
    // -precision |z - point|^2, without the term in |z|^2 that all labels share.
    fc_vec metrics[FC_MAX_POINTS];
    FC_UNROLL
    FOR_LABELS (label, form) {
        const float a = demapper->real[label], b = demapper->imaginary[label];
        metrics[label] = form.parts == 2 ? z.axes[part] * (2 * a) - z.precision * (a * a)
                                         : z.axes[0] * (2 * a) + z.axes[1] * (2 * b) -
                                               z.precision * (a * a + b * b);
    }
    if (priors) {
        FC_UNROLL
        for (size_t bit = 0; bit < form.bits; bit++) {
            const fc_vec prior = prior_llrs(priors + place_of(form, demapper, part, bit, 0));
            FC_UNROLL
            FOR_LABELS (label, form)
                if (bit_of(form, label, bit))
                    metrics[label] += prior;
        }
    }
    fc_vec best = metrics[0];
    FC_UNROLL
    FOR_LABELS (label, form)
        best = fc_larger(metrics[label], best);
    FC_UNROLL
    FOR_LABELS (label, form)
        scores[label] = fc_larger(metrics[label] - best, fc_splat(DEEPEST));
}

FC_INLINE size_t tile_points(shape form)
{
    return FC_WIDTH * fc_min(TILE / form.parts, FC_MAX_POINTS / form.parts >> form.bits);
}

/// For each part of each vector of a tile, the labels' scores or, if exact, their exponentials.
FC_INLINE void weigh_tile(shape form,
                          const fc_demapper* demapper,
                          fc_demapping demapping,
                          fc_observation received,
                          size_t start,
                          size_t length,
                          fc_vec* tile)
{
    fc_vec* next = tile;
    FC_FOR_PIECES (at, n, length, FC_WIDTH) {
        const weighted_point z = load_points(received, start + at, n);
        const float* priors = received.priors ? received.priors + start + at : NULL;
        FC_UNROLL
        for (size_t part = 0; part < form.parts; part++, next += (size_t)1 << form.bits)
            score(form, demapper, z, part, priors, next);
    }
    for (fc_vec* own = tile; demapping == FC_EXACT && own < next; own++)
        *own = fc_exp(*own);
}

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
