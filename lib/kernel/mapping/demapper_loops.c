// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/demapper.h"
#include "simd/vector_math.h"

/// Weights this far below the best one, in nepers, count as this far, which keeps them normal.
static const float DEEPEST = -80;

/// With priors held to this, a posterior that stops at DEEPEST still gives a saturated extrinsic.
static const float MAX_PRIOR = 24;

/// +120 dB. Its product with the largest precision is still finite.
static const float MAX_POINT_POWER = 1e12F;

enum { TILE = 16 };

/// Known at compile time for the common constellations, so that their loops unroll into registers.
typedef struct {
    bool splits;
    size_t bits;
} shape;

#define FOR_SHAPE_OF(demapper, function, ...)                                       \
    switch ((demapper)->lane_bits + ((demapper)->splits ? 0 : FC_MAX_LABEL_BITS)) { \
    case 1:                                                                         \
        function((shape){ true, 1 }, demapper, __VA_ARGS__);                        \
        break;                                                                      \
    case 2:                                                                         \
        function((shape){ true, 2 }, demapper, __VA_ARGS__);                        \
        break;                                                                      \
    case 3:                                                                         \
        function((shape){ true, 3 }, demapper, __VA_ARGS__);                        \
        break;                                                                      \
    case 4:                                                                         \
        function((shape){ true, 4 }, demapper, __VA_ARGS__);                        \
        break;                                                                      \
    case FC_MAX_LABEL_BITS + 4:                                                     \
        function((shape){ false, 4 }, demapper, __VA_ARGS__);                       \
        break;                                                                      \
    default:                                                                        \
        function((shape){ false, (demapper)->lane_bits }, demapper, __VA_ARGS__);   \
    }

#define FOR_LABELS(label, form) for (size_t label = 0; label < (size_t)1 << (form).bits; label++)

FC_INLINE size_t points_per_vector(shape form) { return form.splits ? FC_PAIRS : FC_WIDTH; }
FC_INLINE size_t first_lane(shape form, size_t point) { return form.splits ? 2 * point : point; }
FC_INLINE size_t bit_of(shape form, size_t label, size_t bit)
{
    return label >> (form.bits - 1 - bit) & 1;
}

FC_INLINE void store_points(shape form, fc_vec real, fc_vec imaginary, fc_complex* to, size_t n)
{
    fc_store_pairs(to, form.splits ? real : fc_zip_low(real, imaginary), n);
    if (n > FC_PAIRS)
        fc_store_pairs(to + FC_PAIRS, fc_zip_high(real, imaginary), n - FC_PAIRS);
}

/// The log-probability of each label for `n` points from `at` on, less that of the likeliest.
FC_INLINE void score(shape form,
                     const fc_demapper* demapper,
                     fc_observation seen,
                     size_t at,
                     size_t n,
                     fc_vec* metrics)
{
    fc_vec x = fc_load_pairs(seen.points + at, n), y = { 0 }, power, precision;
    if (form.splits) {
        power = fc_powers(x);
        precision = fc_load_doubled(seen.precisions + at, n);
    } else {
        const fc_vec rest =
            n > FC_PAIRS ? fc_load_pairs(seen.points + at + FC_PAIRS, n - FC_PAIRS) : y;
        y = fc_odds(x, rest);
        x = fc_evens(x, rest);
        power = x * x + y * y;
        precision = fc_load_some(seen.precisions + at, n);
    }
    const fc_ivec usable = power < MAX_POINT_POWER;
    x = fc_where(usable, 2 * precision * x);
    y = fc_where(usable, 2 * precision * y);
    precision = fc_where(usable, precision);

    // -precision |z - point|^2, without the term in |z|^2 that all labels share.
    FC_UNROLL
    FOR_LABELS (label, form) {
        const float a = demapper->real[label], b = demapper->imaginary[label];
        metrics[label] =
            form.splits ? x * a - precision * (a * a) : x * a + y * b - precision * (a * a + b * b);
    }
    const size_t prior_bits = seen.priors ? form.bits : 0;
    FC_UNROLL
    for (size_t bit = 0; bit < prior_bits; bit++) {
        const fc_vec prior = fc_clamp(
            fc_load(seen.priors + bit * demapper->stride + first_lane(form, at)), MAX_PRIOR);
        FC_UNROLL
        FOR_LABELS (label, form)
            if (bit_of(form, label, bit))
                metrics[label] += prior;
    }
    fc_vec best = metrics[0];
    FC_UNROLL
    FOR_LABELS (label, form)
        best = fc_larger(metrics[label], best);
    FC_UNROLL
    FOR_LABELS (label, form)
        metrics[label] = fc_larger(metrics[label] - best, fc_splat(DEEPEST));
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

// Each step runs over a tile of vectors before the next. In one loop, the steps would make a chain
// of dependent instructions too long for a CPU to overlap with the next vector's.
FC_INLINE void demap(shape form,
                     const fc_demapper* restrict demapper,
                     fc_demapping demapping,
                     fc_observation seen,
                     float* restrict odds)
{
    const size_t labels = (size_t)1 << form.bits, step = points_per_vector(form);
    const size_t tile = fc_min(TILE, FC_MAX_POINTS / labels);
    fc_vec weights[FC_MAX_POINTS], sides[TILE * FC_MAX_LABEL_BITS][2];
    FC_FOR_PIECES (start, length, seen.count, tile * step) {
        const size_t vectors = fc_divide_up(length, step);
        FC_FOR_PIECES (at, n, length, step)
            score(form, demapper, seen, start + at, n, weights + at / step * labels);
        for (size_t i = 0; demapping == FC_EXACT && i < vectors * labels; i++)
            weights[i] = fc_exp(weights[i]);
        for (size_t i = 0; i < vectors; i++)
            weigh_bits(form, demapping, weights + i * labels, sides + i * form.bits);
        for (size_t bit = 0; bit < form.bits; bit++)
            for (size_t i = 0; i < vectors; i++) {
                const size_t place =
                    bit * demapper->stride + first_lane(form, start) + i * FC_WIDTH;
                const fc_vec zero = sides[i * form.bits + bit][0],
                             one = sides[i * form.bits + bit][1];
                fc_vec ratio = demapping == FC_EXACT ? one / zero : fc_exp(one - zero);
                if (seen.priors)
                    ratio *= fc_exp(-fc_clamp(fc_load(seen.priors + place), MAX_PRIOR));
                fc_store(odds + place, ratio);
            }
    }
}

void fc_this_path(fc_demap)(const fc_demapper* demapper,
                            fc_demapping demapping,
                            fc_observation seen,
                            float* odds)
{
    if (demapping == FC_EXACT) {
        FOR_SHAPE_OF(demapper, demap, FC_EXACT, seen, odds)
    } else {
        FOR_SHAPE_OF(demapper, demap, FC_MAX_LOG, seen, odds)
    }
}

FC_INLINE void posterior(shape form,
                         const fc_demapper* restrict demapper,
                         fc_observation seen,
                         fc_complex* restrict means,
                         float* restrict variances)
{
    FC_FOR_PIECES (at, n, seen.count, points_per_vector(form)) {
        fc_vec weights[FC_MAX_POINTS];
        score(form, demapper, seen, at, n, weights);
        fc_vec total = { 0 }, real = { 0 }, imaginary = { 0 }, spread = { 0 };
        FC_UNROLL
        FOR_LABELS (label, form) {
            weights[label] = fc_exp(weights[label]);
            total += weights[label];
            real += weights[label] * demapper->real[label];
            imaginary += weights[label] * demapper->imaginary[label];
        }
        const fc_vec share = 1 / total;
        real *= share;
        imaginary *= share;
        // About the mean: E|x|^2 - |mean|^2 would lose small variances to rounding.
        FC_UNROLL
        FOR_LABELS (label, form) {
            const fc_vec x = real - demapper->real[label];
            const fc_vec y = imaginary - demapper->imaginary[label];
            spread += weights[label] * (form.splits ? x * x : x * x + y * y);
        }
        spread *= share;
        if (form.splits)
            spread = fc_evens(spread, spread) + fc_odds(spread, spread);
        store_points(form, real, imaginary, means + at, n);
        fc_store_some(variances + at, spread, n);
    }
}

void fc_this_path(fc_posterior)(const fc_demapper* demapper,
                                fc_observation seen,
                                fc_complex* means,
                                float* variances){
    FOR_SHAPE_OF(demapper, posterior, seen, means, variances)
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
    FC_FOR_PIECES (at, n, count, points_per_vector(form)) {
        fc_vec chances[FC_MAX_LABEL_BITS] = { 0 };
        FC_UNROLL
        for (size_t bit = 0; bit < form.bits; bit++) {
            const float* plane = odds + bit * demapper->stride;
            chances[bit] = 1 - 1 / (1 + fc_load(plane + first_lane(form, at)));
        }
        const fc_vec real = expected(form, demapper->real, chances);
        const fc_vec imaginary = form.splits ? real : expected(form, demapper->imaginary, chances);
        store_points(form, real, imaginary, means + at, n);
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
                             uint8_t* restrict labels,
                             size_t count)
{
    const size_t axes = demapper->splits ? 2 : 1;
    memset(labels, 0, count);
    for (size_t axis = 0; axis < axes; axis++)
        for (size_t bit = 0; bit < demapper->lane_bits; bit++) {
            const float* plane = odds + bit * demapper->stride + axis;
            for (size_t i = 0; i < count; i++)
                labels[i] = (uint8_t)(labels[i] << 1 | (plane[axes * i] > 1));
        }
}
