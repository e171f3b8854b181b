// SPDX-License-Identifier: GPL-3.0-or-later
// An axis has the levels -3, -1, 1 and 3 times d. Its first bit is 1 on the positive side, and its
// second on an inner level. For a coordinate x with the precision w, let
//     pull = 4 d w |x|,    across = exp(-pull),    outer = exp(pull - 8 d^2 w).
// Against the inner level on the side of x, the outer one there then weighs `outer`, and the two on
// the other side `across` and outer * across^3.
#include "mapping/gray_16qam.h"
#include "mapping/weighted_points.h"

/// In nepers. With a prior, a weight is e^84 at most.
static const float FARTHEST = 60;

enum { TILE_POINTS = TILE / 2 * FC_WIDTH };

typedef struct {
    fc_vec outer, across, coordinate;
} axis;

/// Writes two axes for each vector of points.
FC_INLINE void
weigh_axes(float level, fc_observation received, size_t start, size_t length, axis* axes)
{
    axis* next = axes;
    FC_FOR_PIECES (at, n, length, FC_WIDTH) {
        const weighted_point z = load_points(received, start + at, n);
        FC_UNROLL
        for (size_t part = 0; part < 2; part++) {
            const fc_vec pull = 4 * level * fc_magnitude(z.axes[part]);
            *next++ = (axis){ fc_limit(pull - 8 * level * level * z.precision, FARTHEST),
                              fc_smaller(pull, fc_splat(FARTHEST)),
                              z.axes[part] };
        }
    }
    for (axis* own = axes; own < next; own++) {
        own->outer = fc_exp(own->outer);
        own->across = fc_exp(-own->across);
    }
}

/// What the priors weigh an inner level with, the side of the coordinate, and the other side.
typedef struct {
    fc_vec inner, own, other;
} prior;

FC_INLINE prior prior_of(const axis* weighed, const float* priors, size_t place, size_t stride)
{
    const fc_vec even = fc_splat(1);
    if (!priors)
        return (prior){ even, even, even };
    const fc_vec positive = fc_load(priors + place);
    const fc_ivec is_negative = (fc_ivec)weighed->coordinate < 0;
    return (prior){ fc_load(priors + place + stride),
                    fc_select(is_negative, even, positive),
                    fc_select(is_negative, positive, even) };
}

FC_INLINE void demap(const fc_demapper* demapper, fc_observation received, float* restrict odds)
{
    const size_t stride = demapper->stride;
    axis axes[TILE];
    FC_FOR_PIECES (start, length, received.count, TILE_POINTS) {
        weigh_axes(demapper->half_distance, received, start, length, axes);
        for (size_t i = 0; i < 2 * fc_divide_up(length, FC_WIDTH); i++) {
            const size_t place = i % 2 * 2 * stride + start + i / 2 * FC_WIDTH;
            const prior known = prior_of(&axes[i], received.priors, place, stride);
            const fc_vec outer = axes[i].outer, across = axes[i].across;
            const fc_vec outer_across = outer * across * across * across;
            const fc_vec own = known.inner + outer, other = known.inner * across + outer_across;
            const fc_ivec is_negative = (fc_ivec)axes[i].coordinate < 0;
            fc_store(odds + place,
                     fc_select(is_negative, other, own) / fc_select(is_negative, own, other));
            fc_store(odds + place + stride,
                     (known.own + across * known.other) /
                         (outer * known.own + outer_across * known.other));
        }
    }
}

void fc_this_path(fc_gray_demap)(const fc_demapper* demapper, fc_observation received, float* odds)
{
    if (received.priors)
        demap(demapper, received, odds);
    else
        demap(demapper,
              (fc_observation){ received.points, received.precisions, NULL, received.count },
              odds);
}

/// Writes the mean, and returns the variance. That is a sum over the pairs of levels, as E[x^2]
/// less the squared mean would lose small variances to rounding.
FC_INLINE fc_vec moments(float level, axis weighed, prior known, fc_vec* mean)
{
    const fc_vec across = weighed.across * known.other;
    const fc_vec inner = known.inner * known.own, outer = weighed.outer * known.own;
    const fc_vec inner_across = known.inner * across;
    const fc_vec outer_across = weighed.outer * weighed.across * weighed.across * across;
    const fc_vec unit = level / ((inner + outer) + (inner_across + outer_across));
    const fc_vec a = unit * outer, b = unit * inner, c = unit * inner_across,
                 d = unit * outer_across;
    *mean = fc_times_sign(3 * (a - d) + (b - c), weighed.coordinate);
    return 4 * (a * (b + 4 * c + 9 * d) + b * (c + 4 * d) + c * d);
}

void fc_this_path(fc_gray_posterior)(const fc_demapper* demapper,
                                     fc_observation received,
                                     fc_complex* restrict means,
                                     float* restrict variances)
{
    const size_t stride = demapper->stride;
    const float level = demapper->half_distance;
    axis axes[TILE];
    FC_FOR_PIECES (start, length, received.count, TILE_POINTS) {
        weigh_axes(level, received, start, length, axes);
        const axis* own = axes;
        FC_FOR_PIECES (at, n, length, FC_WIDTH) {
            fc_vec mean[2], variance = { 0 };
            FC_UNROLL
            for (size_t part = 0; part < 2; part++, own++) {
                const prior known =
                    prior_of(own, received.priors, 2 * part * stride + start + at, stride);
                variance += moments(level, *own, known, mean + part);
            }
            fc_store_parts(means + start + at, mean[0], mean[1], n);
            fc_store_some(variances + start + at, variance, n);
        }
    }
}

// With outward = ln(outer), the LLRs need no logarithm of wide range:
//     first:   pull + ln(1 + outer) - ln(1 + outer * across^2), with the sign of x
//     second:  -outward + ln(1 + across) - ln(1 + across^3) = -outward - ln(1 - across + across^2)
typedef struct {
    fc_vec pull, outward;
    fc_vec across, lesser; ///< exp(-pull) and exp(-|outward|)
    fc_vec s, u;           ///< Beyond their linear parts, the LLRs have 2 atanh(s) and -ln(1 - u).
} lane;

FC_INLINE void find_arguments(lane* own)
{
    // The two levels on the side of x, with the likelier one weighing 1.
    const fc_ivec is_outer = own->outward > 0;
    const fc_vec inner = fc_select(is_outer, own->lesser, fc_splat(1));
    const fc_vec outer = fc_select(is_outer, fc_splat(1), own->lesser);
    const fc_vec square = own->across * own->across;
    const fc_vec above = inner * own->lesser + inner, below = outer * square + inner;
    own->s = (above - below) / (above + below);
    own->u = own->across - square;
}

/// The polynomials are minimax fits, for s up to 1/3 within 3e-6, and for u up to 1/4 within 1e-6.
FC_INLINE void conclude(const lane* own, fc_vec coordinate, fc_vec* llrs)
{
    const fc_vec s = own->s, s2 = s * s, u = own->u;
    const fc_vec linear = own->pull + fc_larger(own->outward, fc_splat(0));
    const fc_vec side = linear + s * (2.0000519F + s2 * (0.66303198F + s2 * 0.462667F));
    const fc_vec bend = 0.99989662F + u * (0.50382209F + u * (0.290257F + u * 0.43082623F));
    llrs[0] = fc_times_sign(fc_smaller(side, fc_splat(FC_MAX_LLR)), coordinate);
    llrs[1] = fc_limit(u * bend - own->outward, FC_MAX_LLR);
}

void fc_this_path(fc_gray_llrs)(const fc_demapper* demapper,
                                fc_observation received,
                                float* restrict llrs)
{
    const float level = demapper->half_distance;
    const fc_vec negligible = fc_splat(20); // In nepers, beside a weight of 1.
    lane lanes[TILE];
    FC_FOR_PIECES (start, length, received.count, TILE_POINTS) {
        lane* own = lanes;
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_vec z = fc_load_pairs(received.points + start + at, n);
            const fc_ivec usable = fc_powers(z) < MAX_POINT_POWER;
            const fc_vec steep =
                fc_where(usable, 4 * level * fc_load_doubled(received.precisions + start + at, n));
            own->pull = fc_where(usable, steep * fc_magnitude(z));
            own->outward = own->pull - 2 * level * steep;
            own++;
        }
        for (lane* next = lanes; next < own; next++) {
            next->across = fc_exp(-fc_smaller(next->pull, negligible));
            next->lesser = fc_exp(-fc_smaller(fc_magnitude(next->outward), negligible));
        }
        for (lane* next = lanes; next < own; next++)
            find_arguments(next);
        own = lanes;
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            fc_vec bits[2];
            conclude(own++, fc_load_pairs(received.points + start + at, n), bits);
            fc_store_parts((fc_complex*)llrs + 2 * (start + at), bits[0], bits[1], 2 * n);
        }
    }
}
