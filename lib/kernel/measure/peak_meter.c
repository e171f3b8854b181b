// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/peak_meter.h"

#include "base/queue.h"
#include "base/settings.h"
#include "dsp/correlation.h"
#include "dsp/interpolator.h"

#include <math.h>
#include <string.h>

enum {
    BINS_PER_DB = 100,
    RANGE_DB = 150, ///< On either side of a power of 1.
    BINS = 2 * RANGE_DB * BINS_PER_DB + 1,
    REACH = FC_INTERPOLATOR_REACH,
};

struct fc_peak_meter {
    fc_interpolator* interpolator;
    fc_queue samples; ///< From REACH samples before the current symbol.
    size_t symbol_samples;
    size_t unmeasured; ///< Samples received from the start of the current symbol on.
    uint64_t symbols;
    double energy;
    uint64_t histogram[BINS];
};

fbmcclip_status fc_peak_meter_check(int64_t symbol_samples, int64_t interpolation)
{
    FC_TRY(fc_simd_check());
    FC_TRY(fc_check_range("symbol_samples", (double)symbol_samples, 1, 0x1p24));
    return fc_check_range("interpolation", (double)interpolation, 1, 16);
}

fc_peak_meter* fc_peak_meter_create(fc_pool* pool, size_t symbol_samples, size_t interpolation)
{
    fc_peak_meter meter = { .samples = fc_queue_create(pool, 2 * (symbol_samples + REACH)),
                            .interpolator = fc_interpolator_create(pool, interpolation),
                            .symbol_samples = symbol_samples };
    if (!fc_pool_failed(pool))
        fc_peak_meter_restart(&meter);
    return FC_KEEP(pool, meter);
}

void fc_peak_meter_clear(fc_peak_meter* meter)
{
    meter->symbols = 0;
    meter->energy = 0;
    memset(meter->histogram, 0, sizeof meter->histogram);
}

void fc_peak_meter_restart(fc_peak_meter* meter)
{
    fc_queue_clear(&meter->samples);
    fc_queue_pad(&meter->samples, REACH);
    meter->unmeasured = 0;
}

static double level_of(size_t bin) { return (double)bin / BINS_PER_DB - RANGE_DB; }

static float measure_symbol(fc_peak_meter* meter)
{
    const size_t count = meter->symbol_samples;
    const fc_complex* symbol = fc_queue_front(&meter->samples) + REACH;
    float peak = 0;
    for (size_t at = 0; at < count; at += FC_INTERPOLATOR_PIECE) {
        const size_t piece = fc_min(count - at, FC_INTERPOLATOR_PIECE);
        peak = fmaxf(peak, fc_interpolator_peak(meter->interpolator, symbol + at, piece));
    }
    const fc_correlation sums = fc_correlation_of(symbol, symbol, count);
    fc_queue_drop(&meter->samples, count);
    meter->unmeasured -= count;

    const double peak_db = fmin(fmax(10 * log10((double)peak), -RANGE_DB), RANGE_DB);
    meter->histogram[lround((peak_db + RANGE_DB) * BINS_PER_DB)]++;
    meter->symbols++;
    meter->energy += fmin(sums.energy_a, (double)count * pow(10, RANGE_DB / 10.0));
    return meter->energy > 0 ? (float)(peak_db - 10 * log10(fc_peak_meter_mean_power(meter))) : 0;
}

bool fc_peak_meter_execute(fc_peak_meter* meter,
                           const fc_complex* samples,
                           size_t count,
                           float* papr_db)
{
    fc_simd(fc_copy_finite)(samples, fc_queue_append(&meter->samples, count), count);
    meter->unmeasured += count;
    if (meter->unmeasured < meter->symbol_samples + REACH)
        return false;
    *papr_db = measure_symbol(meter);
    return true;
}

bool fc_peak_meter_flush(fc_peak_meter* meter, float* papr_db)
{
    if (meter->unmeasured < meter->symbol_samples) {
        fc_peak_meter_restart(meter);
        return false;
    }
    fc_queue_pad(&meter->samples, meter->symbol_samples + (size_t)2 * REACH);
    *papr_db = measure_symbol(meter);
    return true;
}

uint64_t fc_peak_meter_symbols(const fc_peak_meter* meter) { return meter->symbols; }

double fc_peak_meter_mean_power(const fc_peak_meter* meter)
{
    return meter->symbols ? meter->energy / (double)(meter->symbols * meter->symbol_samples) : NAN;
}

double fc_peak_meter_level_db(const fc_peak_meter* meter, double probability)
{
    uint64_t above = 0;
    for (size_t bin = BINS; bin-- > 0;) {
        above += meter->histogram[bin];
        if ((double)above > probability * (double)meter->symbols ||
            (above > 0 && above == meter->symbols))
            return level_of(bin);
    }
    return NAN;
}

double fc_peak_meter_share_above(const fc_peak_meter* meter, double level_db)
{
    uint64_t above = 0;
    for (size_t bin = BINS; bin-- > 0 && level_of(bin) > level_db;)
        above += meter->histogram[bin];
    return meter->symbols ? (double)above / (double)meter->symbols : NAN;
}
