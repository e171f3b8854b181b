// SPDX-License-Identifier: GPL-3.0-or-later
// The energy that the transmitter and its amplifier send.
#include "distortion/replay.h"
#include "distortion/sample_stage.h"
#include "transmitter/modulator.h"

#include <math.h>

/// The energy of a burst of seeded symbols, or -1 if memory ran out.
static double burst_energy(fc_pool* pool,
                           const fbmcclip_link* link,
                           fc_modulator* modulator,
                           fc_sample_stage* after)
{
    fc_complex* points = FC_NEW(pool, fc_complex, link->carriers);
    fc_complex* samples = FC_NEW(pool, fc_complex, link->symbol_samples);
    if (!modulator || !points || !samples)
        return -1;
    const fc_symbol symbol = { points, fc_levels_of(link) };
    const size_t symbols = fc_calibration_symbols(link);
    fc_correlation sums = { 0 };
    for (size_t i = 0, count = 0; i <= symbols || count > 0; i++) {
        fc_calibration_points(link, i, points);
        count = i < symbols ? fc_modulator_step(modulator, symbol, samples)
                            : fc_modulator_flush(modulator, samples);
        if (after)
            fc_sample_stage_execute(after, samples, symbol.levels, samples, count);
        fc_simd(fc_correlate)(samples, samples, count, &sums);
    }
    return sums.energy_a;
}

// The same symbols go both ways, so their own luck cancels.
fbmcclip_status fbmcclip_link_relative_power(const fbmcclip_link* link, double* ratio)
{
    FC_TRY(fc_check_link(link));
    *ratio = 1;
    if (!link->distorts)
        return fc_ok();
    fc_pool* pool = fc_pool_create();
    fc_sample_stage amplifier;
    const bool made = fc_amplifying_stage_init(&amplifier, pool, link);
    const double plain = burst_energy(pool, link, fc_plain_modulator_create(pool, link), NULL);
    const double sent = burst_energy(pool, link, fc_link_modulator_create(pool, link), &amplifier);
    fc_pool_destroy(pool);
    *ratio = sent / plain;
    return !made || plain < 0 || sent < 0 ? fc_no_memory() : fc_ok();
}

fbmcclip_status
fbmcclip_link_noise_power(const fbmcclip_link* link, double ebn0_db, double* noise_power)
{
    double ratio = 1;
    FC_TRY(fc_check_range("ebn0_db", ebn0_db, -40, 200));
    FC_TRY(fbmcclip_link_relative_power(link, &ratio));
    const double frame_energy = ratio * link->reference_power * (double)link->frame_samples;
    *noise_power = frame_energy / (double)link->info_bits * pow(10, -ebn0_db / 10);
    return fc_ok();
}
