// SPDX-License-Identifier: GPL-3.0-or-later
// The energy that the transmitter sends for each information bit.
#include "distortion/clipper.h"
#include "distortion/replay.h"
#include "transmitter/modulator.h"

#include <math.h>

/// The energy of a burst of seeded symbols, or -1 if memory ran out.
static double burst_energy(fc_pool* pool, const fbmcclip_link* link, fc_modulator* modulator)
{
    fc_complex* points = FC_NEW(pool, fc_complex, link->carriers);
    fc_complex* samples = FC_NEW(pool, fc_complex, link->symbol_samples);
    if (!modulator || !points || !samples)
        return -1;
    const fc_symbol symbol = { points, fc_clip_ratio(link->config.clip_db) };
    fc_correlation sums = { 0 };
    for (size_t i = 0; i < fc_calibration_symbols(link); i++) {
        fc_calibration_points(link, i, points);
        const size_t count = fc_modulator_step(modulator, symbol, samples);
        FC_LOOP(fc_correlate)(samples, samples, count, &sums);
    }
    for (size_t count = 0; (count = fc_modulator_flush(modulator, samples)) > 0;)
        FC_LOOP(fc_correlate)(samples, samples, count, &sums);
    return sums.energy_a;
}

/// The sent power over the unclipped. The same symbols go both ways, so their own luck cancels.
static fbmcclip_status relative_power(const fbmcclip_link* link, double* ratio)
{
    fc_pool* pool = fc_pool_create();
    const double plain = burst_energy(pool, link, fc_plain_modulator_create(pool, link));
    const double sent = burst_energy(pool, link, fc_link_modulator_create(pool, link));
    fc_pool_destroy(pool);
    *ratio = sent / plain;
    return plain < 0 || sent < 0 ? fc_no_memory() : fc_ok();
}

fbmcclip_status
fbmcclip_link_noise_power(const fbmcclip_link* link, double ebn0_db, double* noise_power)
{
    FC_TRY(fc_check_link(link));
    FC_TRY(fc_check_range("ebn0_db", ebn0_db, -40, 200));
    double ratio = 1;
    if (link->reduction->distorts)
        FC_TRY(relative_power(link, &ratio));
    const double frame_energy = ratio * link->reference_power * (double)link->frame_samples;
    *noise_power = frame_energy / (double)link->info_bits * pow(10, -ebn0_db / 10);
    return fc_ok();
}
