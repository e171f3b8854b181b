// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/smoother.h"

#include <math.h>

enum { MOST = FC_MAX_TRACKED_SYMBOLS };

/// The walks that are tried, in squared units a symbol, rise by this factor up to the fastest.
static const double FASTEST_WALK = 1, WALK_STEP = 4;

/// The variance of a jump at the start.
static const double JUMP = 4;

/// What a drift other than the expected one must gain, in -2 ln(likelihood).
static const double PENALTY = 8;

typedef struct {
    double cost;          ///< -2 ln(likelihood), but for a constant.
    double weights[MOST]; ///< The covariance's inverse times the values.
} solution;

/// By the factors L D L' of the covariance, with 1 on the diagonal of L.
static solution solve(const fc_series* series, fc_drift drift)
{
    const size_t count = series->count;
    const double* times = series->times;
    double lower[MOST][MOST], inverses[MOST], scaled[MOST], determinant = 1;
    solution found = { 0 };
    for (size_t i = 0; i < count; i++) {
        double innovation = series->values[i];
        for (size_t j = 0; j <= i; j++) {
            double sum = drift.offset + (drift.slope * times[i] + drift.walk) * times[j];
            for (size_t k = 0; k < j; k++)
                sum -= scaled[k] * lower[j][k];
            scaled[j] = sum;
            if (j < i) {
                lower[i][j] = sum * inverses[j];
                innovation -= lower[i][j] * found.weights[j];
            }
        }
        const double variance = fmax(scaled[i], 0) + series->variances[i];
        inverses[i] = 1 / variance;
        determinant *= variance / series->variances[i];
        found.weights[i] = innovation;
        found.cost += innovation * innovation * inverses[i];
    }
    for (size_t i = count; i-- > 0;) {
        found.weights[i] *= inverses[i];
        for (size_t j = i + 1; j < count; j++)
            found.weights[i] -= lower[j][i] * found.weights[j];
    }
    found.cost += log(determinant);
    return found;
}

/// Whether the values run off the solution further than noise would: by their squares, or by any of
/// their partial sums, which show a slight but lasting error far sooner.
static bool strays(const fc_series* series, const solution* found)
{
    double squares = 0, sum = 0, precision = 0;
    for (size_t i = series->count; i-- > 0;) {
        squares += found->weights[i] * found->weights[i] * series->variances[i];
        sum += found->weights[i];
        precision += 1 / series->variances[i];
        if (sum * sum > PENALTY * precision)
            return true;
    }
    return squares > (double)series->count + 2 * sqrt(2 * (double)series->count);
}

static void try_other_drifts(const fc_series* series, fc_drift expected, solution* best)
{
    const double slowest = series->variances[0] / (double)(series->count * series->count);
    best->cost -= PENALTY;
    double extra = FASTEST_WALK * WALK_STEP;
    while (extra > 0) {
        extra = extra > slowest ? extra / WALK_STEP : 0;
        for (int jumps = 0; jumps <= 1; jumps++) {
            const fc_drift drift = { expected.offset + jumps * JUMP,
                                     expected.slope,
                                     expected.walk + extra };
            const solution tried = solve(series, drift);
            if (tried.cost < best->cost)
                *best = tried;
        }
    }
}

void fc_smooth(fc_series* series, fc_drift expected)
{
    solution best = solve(series, expected);
    if (strays(series, &best))
        try_other_drifts(series, expected, &best);
    for (size_t i = 0; i < series->count; i++)
        series->values[i] -= series->variances[i] * best.weights[i];
}
