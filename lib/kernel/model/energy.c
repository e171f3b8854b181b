// SPDX-License-Identifier: GPL-3.0-or-later
// The energy that the transmitter and its amplifier send.
#include "model/modulator.h"

/// The energy of a burst of seeded symbols, or -1 if memory ran out.
static double burst_energy(fc_pool* pool, const fc_model* model, fc_levels levels, bool is_plain)
{
    const fc_waveform_config* waveform = &model->config.waveform;
    fc_modulator* modulator =
        is_plain ? fc_plain_modulator_create(pool, waveform) : fc_modulator_create(pool, model);
    fc_cascade after = fc_cascade_on(fc_geometry_of(waveform));
    fc_complex* points = FC_NEW(pool, fc_complex, waveform->carriers);
    fc_complex* samples = FC_NEW(pool, fc_complex, after.period);
    fc_cascade_add(&after, is_plain ? NULL : fc_model_amplifier_create(pool, model));
    if (fc_pool_failed(pool))
        return -1;

    const size_t symbols = fc_calibration_symbols(waveform);
    fc_correlation sums = { 0 };
    for (size_t i = 0, count = 0; i <= symbols || count > 0; i++) {
        fc_calibration_points(model, i, points);
        count = i < symbols ? fc_modulator_step(modulator, (fc_symbol){ points, levels }, samples)
                            : fc_modulator_flush(modulator, samples);
        fc_cascade_execute(&after, samples, levels, samples, count);
        fc_simd(fc_correlate)(samples, samples, count, &sums);
    }
    return sums.energy_a;
}

// The same symbols go both ways, so their own luck cancels.
fbmcclip_status fc_relative_power(const fc_model_config* config, fc_levels levels, double* ratio)
{
    *ratio = 1;
    if (!config->distorts)
        return fc_ok();
    FC_SCRATCH_POOL(pool);
    const fc_model* model = fc_model_create(pool, config);
    const double plain = model ? burst_energy(pool, model, levels, true) : -1;
    const double sent = model ? burst_energy(pool, model, levels, false) : -1;
    *ratio = sent / plain;
    return plain < 0 || sent < 0 ? fc_no_memory() : fc_ok();
}
