// SPDX-License-Identifier: GPL-3.0-or-later
#include "distortion/clip_moments.h"

#include <math.h>
#include <pthread.h>

// The table is for a level of 1, without the gain, over x / (1 + x) of both |p| and the deviation.
enum { MAGNITUDES = 128, DEVIATIONS = 32, NODES = 24 };

typedef struct {
    float tangential, radial;
    float variance; ///< Over that of z.
} clip_moments;

static clip_moments table[DEVIATIONS + 1][MAGNITUDES + 1];

static double unfold(double share) { return share < 1 ? share / (1 - share) : 1e4; }

/// By the midpoint rule out to 4.5 sigma. Stein's lemma gives each slope as a correlation, which is
/// smooth where the slope itself jumps.
static clip_moments
integrate(double magnitude, double deviation, const double* nodes, const double* weights)
{
    const double sigma = deviation / sqrt(2); // Of each axis.
    double mean = 0, power = 0, radial = 0, tangential = 0;
    for (size_t i = 0; i < NODES; i++)
        for (size_t j = NODES / 2; j < NODES; j++) {
            const double x = magnitude + sigma * nodes[i], y = sigma * nodes[j];
            const double square = x * x + y * y, factor = square > 1 ? 1 / sqrt(square) : 1;
            const double weight = 2 * weights[i] * weights[j];
            mean += weight * factor * x;
            power += weight * factor * factor * square;
            radial += weight * factor * x * nodes[i];
            tangential += weight * factor * y * nodes[j];
        }
    return (clip_moments){ (float)(tangential / sigma),
                           (float)(radial / sigma),
                           (float)((power - mean * mean) / (deviation * deviation)) };
}

static void fill_table(void)
{
    double nodes[NODES], weights[NODES], total = 0, second_moment = 0;
    for (size_t i = 0; i < NODES; i++) {
        nodes[i] = 9 * (((double)i + 0.5) / NODES - 0.5);
        weights[i] = exp(-nodes[i] * nodes[i] / 2);
        total += weights[i];
        second_moment += weights[i] * nodes[i] * nodes[i];
    }
    for (size_t i = 0; i < NODES; i++) { // So that it is exact where nothing is clipped.
        weights[i] /= total;
        nodes[i] /= sqrt(second_moment / total);
    }
    for (size_t row = 0; row <= DEVIATIONS; row++)
        for (size_t column = 0; column <= MAGNITUDES; column++) {
            const double deviation = fmax(unfold((double)row / DEVIATIONS), 1e-3);
            table[row][column] =
                integrate(unfold((double)column / MAGNITUDES), deviation, nodes, weights);
        }
}

static clip_moments between(clip_moments a, clip_moments b, float share)
{
    return (clip_moments){ a.tangential + share * (b.tangential - a.tangential),
                           a.radial + share * (b.radial - a.radial),
                           a.variance + share * (b.variance - a.variance) };
}

void fc_clip_moments(float level, float gain, float variance, fc_moments* curve)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_table);

    const float place = DEVIATIONS * sqrtf(variance) / (sqrtf(variance) + level);
    const size_t row = fc_min((size_t)place, DEVIATIONS - 1), fine = FC_MOMENT_STEPS / MAGNITUDES;
    clip_moments high = between(table[row][0], table[row + 1][0], place - (float)row);
    for (size_t column = 1; column <= MAGNITUDES; column++) {
        const clip_moments low = high;
        high = between(table[row][column], table[row + 1][column], place - (float)row);
        for (size_t step = 0; step < fine; step++) {
            const clip_moments own = between(low, high, ((float)step + 0.5F) / (float)fine);
            const float tangential = own.tangential - gain, radial = own.radial - gain;
            // By Stein's lemma again, the covariance of clip(z) and z is the variance times the
            // mean slope.
            const float spread = own.variance - gain * (own.tangential + own.radial) + gain * gain;
            *curve++ = (fc_moments){ tangential,
                                     radial - tangential,
                                     variance * (spread > 0 ? spread : 0),
                                     (tangential * tangential + radial * radial) / 2 };
        }
    }
    *curve = curve[-1];
}

double fc_clip_distortion_power(double clip_ratio)
{
    const double power = 1 - exp(-clip_ratio * clip_ratio);
    const double gain = power + sqrt(FC_PI) / 2 * clip_ratio * erfc(clip_ratio);
    return power - gain * gain;
}
