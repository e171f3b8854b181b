// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/fading.h"

#include "dsp/correlation.h"
#include "dsp/filters.h"
#include "dsp/sinc.h"

#include <gsl/gsl_linalg.h>
#include <math.h>

/// Errors are smoothed by a Hann window that ends this many symbols to either side. It averages
/// over 5.3 of them, and passes 92% of a path that turns by 0.045 cycles a symbol.
enum { REACH = 4 };
static const double AVERAGED = 4.0 * REACH / 3;

/// SMT's errors are related from one symbol to the next, and only a change lasts over this many.
enum { LAG = 2 };

/// Deviations by which the errors must be related over that lag.
static const double SIGNIFICANT = 2.5;

/// Of the pilots' power: a change that a steady channel hardly survives.
static const double DEEP = 0.05;

/// A path between two samples spreads over the taps around it, which so change together. Those this
/// far apart do not.
enum { PATH_WIDTH = 8, BAND = 2 * PATH_WIDTH - 1 };

/// The share of the prior that is spread over all taps, for paths that were in a fade.
static const float UNSEEN_PATHS = 0.02F;

struct fc_fading {
    fc_complex* prior; ///< The band of the covariance of the taps' change: BAND entries for each.
    fc_complex* gains; ///< The covariance of each tap with each pilot.
    fc_complex* errors;
    fc_complex* taps;
    double complex* covariance;
    double complex* weighted;
};

fc_fading* fc_fading_create(fc_pool* pool, size_t pilots, size_t most_taps)
{
    const fc_fading self = { FC_NEW(pool, fc_complex, most_taps * BAND),
                             FC_NEW(pool, fc_complex, most_taps * pilots),
                             FC_NEW(pool, fc_complex, pilots * FC_MAX_TRACKED_SYMBOLS),
                             FC_NEW(pool, fc_complex, most_taps * FC_MAX_TRACKED_SYMBOLS),
                             FC_NEW(pool, double complex, pilots* pilots),
                             FC_NEW(pool, double complex, pilots) };
    return FC_KEEP(pool, self);
}

/// Parzen's window, whose product with a covariance is one too.
static float taper(size_t distance)
{
    const float place = (float)distance / PATH_WIDTH, rest = 1 - place;
    return place < 0.5F ? 1 - 6 * place * place * rest : 2 * rest * rest * rest;
}

static size_t first_near(size_t tap) { return fc_max(tap + 1, PATH_WIDTH) - PATH_WIDTH; }

static fc_complex* prior_at(const fc_fading* self, size_t tap, size_t other)
{
    return &self->prior[tap * BAND + other + PATH_WIDTH - 1 - tap];
}

void fc_fading_note(fc_fading* fading, fbmcclip_taps taps, float kept)
{
    const float unit = (1 - kept) / fc_energy(taps.values, taps.count);
    for (size_t i = 0; i < taps.count; i++)
        for (size_t j = first_near(i); j < fc_min(i + PATH_WIDTH, taps.count); j++) {
            fc_complex* entry = prior_at(fading, i, j);
            const float weight = unit * taper(fc_max(i, j) - fc_min(i, j));
            *entry =
                (kept > 0 ? kept * *entry : 0) + weight * taps.values[i] * conjf(taps.values[j]);
        }
}

/// Writes the pilots' errors, but for a factor that all of a symbol's share if `is_selective`.
/// Returns the share of their power that lasts.
static double find_errors(fc_fading* self, const fc_pilot_reading* reading, bool is_selective)
{
    const size_t pilots = reading->pilots;
    for (size_t i = 0; i < reading->symbols; i++) {
        const fc_complex* measured = reading->measured + i * pilots;
        const fc_correlation match = fc_correlation_of(measured, reading->expected, pilots);
        const fc_complex common =
            is_selective ? (fc_complex)(fc_cross_of(match) / match.energy_b) : 1;
        const fc_term terms[] = { { measured, 1 }, { reading->expected, -common } };
        fc_simd(fc_combine)(terms, self->errors + i * pilots, pilots);
    }
    const size_t count = (fc_max(reading->symbols, LAG) - LAG) * pilots;
    const fc_correlation sums = fc_correlation_of(self->errors + LAG * pilots, self->errors, count);
    return sums.cross_real / sqrt(sums.energy_a * sums.energy_b);
}

static double mean_error(const fc_fading* self, const fc_pilot_reading* reading)
{
    return fc_energy(self->errors, reading->symbols * reading->pilots) /
           fc_energy(reading->measured, reading->symbols * reading->pilots);
}

/// Of the taps with the pilots, and of those with each other. Returns whether it is finite.
static bool
write_covariances(fc_fading* self, const fc_pilot_reading* reading, size_t taps, double noise)
{
    const size_t pilots = reading->pilots;
    for (size_t tap = 0; tap < taps; tap++)
        for (size_t i = 0; i < pilots; i++) {
            fc_complex sum = UNSEEN_PATHS / (float)taps * conjf(fc_pilot_response(reading, i, tap));
            for (size_t other = first_near(tap); other < fc_min(tap + PATH_WIDTH, taps); other++)
                sum += *prior_at(self, tap, other) * conjf(fc_pilot_response(reading, i, other));
            self->gains[tap * pilots + i] = sum;
        }
    for (size_t i = 0; i < pilots; i++)
        for (size_t j = 0; j <= i; j++) {
            double complex sum = i == j ? noise : 0;
            for (size_t tap = 0; tap < taps; tap++)
                sum += fc_pilot_response(reading, i, tap) * self->gains[tap * pilots + j];
            self->covariance[i * pilots + j] = sum;
        }
    return isfinite(fc_energy(self->gains, taps * pilots) + noise);
}

static void smooth_errors(fc_fading* self, const fc_pilot_reading* reading, size_t symbol)
{
    const size_t first = fc_max(symbol, REACH) - REACH,
                 end = fc_min(symbol + REACH, reading->symbols);
    double total = 0;
    for (size_t i = 0; i < reading->pilots; i++)
        self->weighted[i] = 0;
    for (size_t other = first; other < end; other++) {
        const double weight = fc_hann(((double)other - (double)symbol) / REACH);
        total += weight;
        for (size_t i = 0; i < reading->pilots; i++)
            self->weighted[i] += weight * self->errors[other * reading->pilots + i];
    }
    for (size_t i = 0; i < reading->pilots; i++)
        self->weighted[i] /= total;
}

fc_fade fc_fade_of(fc_fading* fading, const fc_tracker* tracker, const fc_pilot_reading* reading)
{
    const fbmcclip_taps steady = fc_channel_fit_taps(tracker->channel);
    const size_t pilots = reading->pilots, pairs = (fc_max(reading->symbols, LAG) - LAG) * pilots;
    const double selective = find_errors(fading, reading, true);
    if (!(selective * sqrt(2 * (double)pairs) > SIGNIFICANT))
        return (fc_fade){ 0 };
    const bool is_deep = selective * mean_error(fading, reading) > DEEP;
    const double lasting = fmin(fmax(find_errors(fading, reading, false), selective), 0.99);
    const double error = (1 - lasting) * mean_error(fading, reading) / AVERAGED;
    if (!write_covariances(fading, reading, steady.count, (1 / lasting - 1) / AVERAGED))
        return (fc_fade){ 0 };
    gsl_matrix_complex_view covariance =
        gsl_matrix_complex_view_array((double*)fading->covariance, pilots, pilots);
    gsl_vector_complex_view weighted =
        gsl_vector_complex_view_array((double*)fading->weighted, pilots);
    gsl_linalg_complex_cholesky_decomp(&covariance.matrix);

    fc_complex* next = fading->taps;
    for (size_t symbol = 0; symbol < reading->symbols; symbol++) {
        smooth_errors(fading, reading, symbol);
        gsl_linalg_complex_cholesky_svx(&covariance.matrix, &weighted.vector);
        for (size_t tap = 0; tap < steady.count; tap++) {
            double complex change = 0;
            for (size_t i = 0; i < pilots; i++)
                change += fading->weighted[i] * fading->gains[tap * pilots + i];
            *next++ = steady.values[tap] + (fc_complex)change;
        }
    }
    return (fc_fade){ fading->taps, reading->symbols, tracker->certain, (float)error, is_deep };
}
