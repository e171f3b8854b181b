// SPDX-License-Identifier: GPL-3.0-or-later
// For the demapper's loops: how likely each label of a point is.
#pragma once

#include "mapping/weighted_points.h"

/// Weights this far below the best one, in nepers, count as this far, which keeps them normal.
/// With priors up to FC_MAX_PRIOR, a posterior that stops here still gives a saturated extrinsic.
static const float DEEPEST = -80;

enum { MOST_LEVELS = 1 << FC_MAX_LABEL_BITS / 2 };

/// Known at compile time for the common constellations, so that their loops unroll into registers.
/// A point is decided in `parts` parts, each among the labels of `bits` bits.
typedef struct {
    size_t parts, bits;
    bool is_gray_qam;
} shape;

#define FOR_SHAPE_OF(demapper, function, ...)                                              \
    if (fc_is_gray_qam(demapper)) {                                                        \
        switch ((demapper)->label_bits) {                                                  \
        case 2:                                                                            \
            function((shape){ 2, 1, true }, demapper, __VA_ARGS__);                        \
            break;                                                                         \
        case 4:                                                                            \
            function((shape){ 2, 2, true }, demapper, __VA_ARGS__);                        \
            break;                                                                         \
        case 6:                                                                            \
            function((shape){ 2, 3, true }, demapper, __VA_ARGS__);                        \
            break;                                                                         \
        case 8:                                                                            \
            function((shape){ 2, 4, true }, demapper, __VA_ARGS__);                        \
            break;                                                                         \
        default:                                                                           \
            function((shape){ 2, 5, true }, demapper, __VA_ARGS__);                        \
        }                                                                                  \
    } else if ((demapper)->label_bits == 1) {                                              \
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

FC_INLINE fc_vec prior_llrs(shape form, const float* priors)
{
    if (form.is_gray_qam)
        return fc_log(fc_load(priors));
    return fc_clamp(fc_load(priors), FC_MAX_PRIOR);
}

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
            const fc_vec prior = prior_llrs(form, priors + place_of(form, demapper, part, bit, 0));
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

/// A bit of Gray QAM says on which side of a boundary a level lies, and the lower bits repeat in
/// mirror image there. So folding an axis at each bit's boundary leaves one bit fewer.
/// Writes each bit's signed distance from its boundary, times the precision.
FC_INLINE void
fold(shape form, const fc_demapper* demapper, weighted_point z, size_t part, fc_vec* distances)
{
    distances[0] = z.axes[part];
    FC_UNROLL
    for (size_t bit = 1; bit < form.bits; bit++)
        distances[bit] = z.precision * (demapper->half_distance * (float)(1 << (form.bits - bit))) -
                         fc_magnitude(distances[bit - 1]);
}

/// The weights of Gray QAM, with one exponential for each bit and not for each label. A level that
/// is (2i + 1) d from a boundary weighs across^(2i + 1) times as much as its mirror image on the
/// side of the point, where across = exp(-4 d |distance|). That has the sign of the distance here.
FC_INLINE void
unfold(shape form, const fc_vec* across, const float* priors, size_t stride, fc_vec* weights)
{
    const fc_vec even = fc_splat(1);
    weights[0] = fc_splat(0x1p85F); // Leaves the range of a float for five priors against a label.
    FC_UNROLL
    for (size_t lower = 0; lower < form.bits; lower++) {
        const size_t bit = form.bits - 1 - lower, levels = (size_t)1 << lower;
        const fc_ivec is_zero = (fc_ivec)across[bit] < 0;
        fc_vec zero = fc_select(is_zero, even, across[bit]),
               one = fc_select(is_zero, -across[bit], even);
        const fc_vec zero_step = zero * zero, one_step = one * one;
        if (priors) { // Any common factor will do that keeps both near 1 or below.
            const fc_vec odds = fc_load(priors + bit * stride);
            const fc_vec inverse = (fc_vec)(2 * (fc_uvec)even - (fc_uvec)fc_larger(odds, even));
            zero *= inverse;
            one *= inverse * odds;
        }
        FC_UNROLL
        for (size_t i = 0; i < levels; i++, zero *= zero_step, one *= one_step) {
            const size_t label = fc_gray_code(levels - 1 - i);
            weights[levels + label] = weights[label] * one;
            weights[label] *= zero;
        }
    }
}

FC_INLINE size_t tile_points(shape form)
{
    return FC_WIDTH * fc_min(TILE / form.parts, FC_MAX_POINTS / form.parts >> form.bits);
}

/// What each part of each vector of a tile is weighed from: for exact Gray QAM `across` for each
/// bit, and else the scores or their exponentials for each label.
FC_INLINE void weigh_tile(shape form,
                          const fc_demapper* demapper,
                          fc_demapping demapping,
                          fc_observation received,
                          size_t start,
                          size_t length,
                          fc_vec* tile)
{
    const bool folds = form.is_gray_qam && demapping == FC_EXACT;
    fc_vec* next = tile;
    FC_FOR_PIECES (at, n, length, FC_WIDTH) {
        const weighted_point z = load_points(received, start + at, n);
        const float* priors = received.priors ? received.priors + start + at : NULL;
        FC_UNROLL
        for (size_t part = 0; part < form.parts;
             part++, next += folds ? form.bits : (size_t)1 << form.bits)
            if (folds)
                fold(form, demapper, z, part, next);
            else
                score(form, demapper, z, part, priors, next);
    }
    const float slope = -4 * demapper->half_distance;
    for (fc_vec* own = tile; demapping == FC_EXACT && own < next; own++)
        *own = folds ? fc_times_sign(
                           fc_exp_with(fc_larger(slope * fc_magnitude(*own), fc_splat(DEEPEST)),
                                       form.bits > 2),
                           *own)
                     : fc_exp(*own);
}

/// The weights of a tile's part `index`, with its own priors. They may be in `room`.
FC_INLINE fc_vec* weights_of(shape form,
                             const fc_demapper* demapper,
                             fc_demapping demapping,
                             fc_vec* tile,
                             size_t index,
                             const float* priors,
                             fc_vec* room)
{
    if (!form.is_gray_qam || demapping != FC_EXACT)
        return tile + (index << form.bits);
    unfold(form, tile + index * form.bits, priors, demapper->stride, room);
    return room;
}
