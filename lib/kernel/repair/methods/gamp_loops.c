// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/methods/gamp.h"
#include "simd/vector_math.h"

#include <float.h>
#include <math.h>

/// How closely a guess follows its observation depends on the precision, so points are grouped.
/// A point's class is the octave of its precision, with the mean precision amid the sixth.
enum { CLASSES = 8, CLASS_OF_MEAN = 5 };

FC_INLINE fc_ivec class_of(fc_vec precision, float mean)
{
    const float lowest = mean / (1 << CLASS_OF_MEAN) / sqrtf(2) + FLT_MIN;
    const fc_vec ratio =
        fc_smaller(fc_larger(precision * (1 / lowest), fc_splat(1)), fc_splat(1 << (CLASSES - 1)));
    return ((fc_ivec)ratio >> FC_MANTISSA_BITS) - 127;
}

/// The points of a codeword that is done follow no observation, so theirs does not count.
FC_INLINE fc_vec unless_known(fc_vec precision, fc_vec variance)
{
    return fc_where(variance * precision > 1e-6F, precision);
}

float fc_this_path(fc_find_centers)(const fc_frame* frame,
                                    fc_observation received,
                                    float damping,
                                    fc_complex* centers)
{
    const float points = (float)received.count;
    const float mean = fc_this_path(fc_total)(received.precisions, received.count) / points;
    fc_vec followed[CLASSES] = { 0 }, left[CLASSES] = { 0 }, total = { 0 };
    FC_FOR_PIECES (at, n, received.count, FC_WIDTH) {
        const fc_vec variance = fc_load_some(frame->variances + at, n);
        const fc_vec precision = unless_known(fc_load_some(received.precisions + at, n), variance);
        const fc_vec divergence = damping * variance * precision;
        const fc_ivec own = class_of(precision, mean);
        total += variance;
        FC_UNROLL
        for (int i = 0; i < CLASSES; i++) {
            followed[i] += fc_where(own == i, divergence);
            left[i] += fc_where(own == i, precision - precision * divergence);
        }
    }
    float cavities[CLASSES]; // Variances, and so at most the points' own, which is 1.
    for (size_t i = 0; i < CLASSES; i++)
        cavities[i] =
            fc_sum(followed[i]) / fmaxf(fmaxf(fc_sum(left[i]), fc_sum(followed[i])), FLT_MIN);

    FC_FOR_PIECES (at, n, received.count, FC_PAIRS) {
        const fc_vec guess = fc_load_pairs(frame->guess + at, n);
        const fc_vec precision = unless_known(fc_load_doubled(received.precisions + at, n),
                                              fc_load_doubled(frame->variances + at, n));
        const fc_vec onsager = fc_pick_of_eight(cavities, class_of(precision, mean)) * precision *
                               (fc_load_pairs(received.points + at, n) - guess);
        fc_store_pairs(centers + at, guess - onsager, n);
        total += onsager * onsager;
    }
    return fc_sum(total) / points;
}

enum { TILE = 256 };

/// Where in the curve the moments of these samples start, counted in floats.
FC_INLINE void find_moments(fc_guessed guessed, size_t start, size_t length, uint32_t* places)
{
    FC_FOR_PIECES (at, n, length, FC_WIDTH) {
        const fc_columns z = fc_load_parts(guessed.samples + start + at, n);
        const fc_vec magnitude = fc_sqrt(z.first * z.first + z.second * z.second);
        const fc_vec share = fc_smaller(magnitude / (magnitude + guessed.level), fc_splat(1));
        const fc_ivec step = __builtin_convertvector(share * FC_MOMENT_STEPS, fc_ivec);
        fc_store(places + at, (fc_vec)(step * (int32_t)(sizeof(fc_moments) / sizeof(float))));
    }
}

fc_spread fc_this_path(fc_expect_distortion)(fc_guessed guessed, fc_complex* distortion)
{
    fc_vec total = { 0 };
    FC_FOR_PIECES (start, length, guessed.count, TILE) {
        uint32_t places[TILE];
        find_moments(guessed, start, length, places);
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_columns found = fc_look_up(&guessed.curve->tangential, places + at);
            const fc_vec z = fc_load_pairs(guessed.samples + start + at, n);
            fc_store_pairs(distortion + start + at, fc_multiply(z, found.first), n);
            total += fc_first_lanes(found.second, 2 * n);
        }
    }
    const fc_complex both = fc_sum_of_pairs(total);
    return (fc_spread){ crealf(both), cimagf(both) };
}

fc_fit
fc_this_path(fc_weigh_residuals)(fc_observation received, fc_complex* means, const float* variances)
{
    fc_vec total = { 0 }, misfit = { 0 };
    FC_FOR_PIECES (at, n, received.count, FC_PAIRS) {
        const fc_vec precision = fc_load_doubled(received.precisions + at, n);
        const fc_vec divergence = fc_load_doubled(variances + at, n) * precision;
        const fc_vec residual =
            fc_load_pairs(received.points + at, n) - fc_load_pairs(means + at, n);
        fc_store_pairs(means + at, precision * residual, n);
        total += (1 - divergence) * precision;
        misfit += 2 * precision * residual * residual + divergence;
    }
    const float lanes = 2 * (float)received.count;
    return (fc_fit){ fc_sum(total) / lanes, fc_sum(misfit) / lanes };
}

// conj(tangential) residual + Re(conj(excess z) residual) z / |z|^2
void fc_this_path(fc_apply_slopes)(fc_guessed guessed, fc_complex* residuals)
{
    FC_FOR_PIECES (start, length, guessed.count, TILE) {
        uint32_t places[TILE];
        find_moments(guessed, start, length, places);
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_columns slopes = fc_look_up(guessed.curve, places + at);
            const fc_vec z = fc_load_pairs(guessed.samples + start + at, n);
            const fc_vec residual = fc_load_pairs(residuals + start + at, n);
            const fc_vec products = residual * fc_multiply(z, slopes.first);
            const fc_vec along =
                (products + fc_swap_parts(products)) / (fc_powers(z) + FLT_MIN) * z;
            fc_store_pairs(residuals + start + at,
                           fc_multiply(residual, fc_conjugate(slopes.second)) + along,
                           n);
        }
    }
}

void fc_this_path(fc_merge_observations)(fc_second_observation second,
                                         fc_complex* points,
                                         float* precisions,
                                         size_t count)
{
    FC_FOR_PIECES (at, n, count, FC_PAIRS) {
        const fc_vec own = fc_load_doubled(precisions + at, n), both = own + second.precision;
        const fc_vec extra =
            second.precision * fc_load_pairs(second.centers + at, n) +
            fc_scaled(fc_load_pairs(second.score.items + at, n), second.score.factor);
        const fc_vec weighted = own * fc_load_pairs(points + at, n) + extra;
        fc_store_pairs(points + at, weighted / fc_larger(both, fc_splat(FLT_MIN)), n);
    }
    FC_FOR_PIECES (at, n, count, FC_WIDTH)
        fc_store_some(precisions + at, fc_load_some(precisions + at, n) + second.precision, n);
}
