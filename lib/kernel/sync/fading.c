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

/// The share of the prior that is spread over all taps, for paths that were in a fade.
static const float UNSEEN_PATHS = 0.05F;

struct fc_fading {
    float* profile; ///< It adds up to 1.
    fc_complex* errors;
    fc_complex* taps;
    double complex* covariance;
    double complex* weighted;
};

fc_fading* fc_fading_create(fc_pool* pool, size_t pilots, size_t most_taps)
{
    const fc_fading self = { FC_NEW(pool, float, most_taps),
                             FC_NEW(pool, fc_complex, pilots* FC_MAX_TRACKED_SYMBOLS),
                             FC_NEW(pool, fc_complex, most_taps* FC_MAX_TRACKED_SYMBOLS),
                             FC_NEW(pool, double complex, pilots* pilots),
                             FC_NEW(pool, double complex, pilots) };
    return FC_KEEP(pool, self);
}

void fc_fading_start(fc_fading* fading, fbmcclip_taps taps)
{
    const float unit = (1 - UNSEEN_PATHS) / fc_energy(taps.values, taps.count);
    for (size_t i = 0; i < taps.count; i++)
        fading->profile[i] = unit * fc_norm(taps.values[i]) + UNSEEN_PATHS / (float)taps.count;
}

/// Writes the pilots' errors. Returns the power of the noise in them over that of the change, or 0
/// if there is no change.
static double find_errors(fc_fading* self, const fc_wander* wander, const fc_pilot_reading* reading)
{
    const size_t pilots = reading->pilots;
    for (size_t i = 0; i < reading->symbols; i++) {
        const fc_complex unit = (fc_complex)cexp(-wander->log_gains[i] - I * wander->phases[i]);
        const fc_term terms[] = { { reading->measured + i * pilots, unit }, { reading->expected, -1 } };
        fc_simd(fc_combine)(terms, self->errors + i * pilots, pilots);
    }
    const size_t count = (fc_max(reading->symbols, LAG) - LAG) * pilots;
    const fc_correlation sums = fc_correlation_of(self->errors + LAG * pilots, self->errors, count);
    const double lasting = sums.cross_real / sqrt(sums.energy_a * sums.energy_b);
    return lasting * sqrt(2 * (double)count) > SIGNIFICANT ? fmax(1 / lasting - 1, 0.01) : 0;
}

static void write_covariance(fc_fading* self, const fc_pilot_reading* reading, size_t taps, double noise)
{
    for (size_t i = 0; i < reading->pilots; i++)
        for (size_t j = 0; j <= i; j++) {
            double complex sum = i == j ? noise : 0;
            for (size_t tap = 0; tap < taps; tap++)
                sum += self->profile[tap] * fc_pilot_response(reading, i, tap) *
                       conjf(fc_pilot_response(reading, j, tap));
            self->covariance[i * reading->pilots + j] = sum;
        }
}

static void smooth_errors(fc_fading* self, const fc_pilot_reading* reading, size_t symbol)
{
    const size_t first = fc_max(symbol, REACH) - REACH, end = fc_min(symbol + REACH, reading->symbols);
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

const fc_complex*
fc_fading_taps(fc_fading* fading, const fc_tracker* tracker, const fc_pilot_reading* reading)
{
    const fbmcclip_taps steady = fc_channel_fit_taps(tracker->channel);
    const size_t pilots = reading->pilots;
    const double noise = find_errors(fading, &tracker->alignment.wander, reading);
    if (noise == 0 || !isfinite(fc_simd(fc_total)(fading->profile, steady.count)))
        return NULL;
    write_covariance(fading, reading, steady.count, noise / AVERAGED);
    gsl_matrix_complex_view covariance = gsl_matrix_complex_view_array((double*)fading->covariance, pilots, pilots);
    gsl_vector_complex_view weighted = gsl_vector_complex_view_array((double*)fading->weighted, pilots);
    gsl_linalg_complex_cholesky_decomp(&covariance.matrix);

    fc_complex* next = fading->taps;
    for (size_t symbol = 0; symbol < reading->symbols; symbol++) {
        smooth_errors(fading, reading, symbol);
        gsl_linalg_complex_cholesky_svx(&covariance.matrix, &weighted.vector);
        for (size_t tap = 0; tap < steady.count; tap++) {
            double complex change = 0;
            for (size_t i = 0; i < pilots; i++)
                change += fading->weighted[i] * conjf(fc_pilot_response(reading, i, tap));
            *next++ = steady.values[tap] + fading->profile[tap] * (fc_complex)change;
        }
    }
    return fading->taps;
}
