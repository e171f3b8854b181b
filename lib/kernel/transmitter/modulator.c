// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmitter/modulator.h"

#include "distortion/sample_stage.h"
#include "waveform/synthesizer.h"

struct fc_modulator {
    fc_reducer* reducer;
    fc_synthesizer synthesizer;
    fc_sample_stage stage;
    size_t filling;   ///< Steps until the first symbol has come through the reducer.
    size_t due;       ///< Samples that the symbols so far have yet to give.
    fc_levels levels; ///< The last symbol's, which the silence after it keeps.
};

fc_modulator*
fc_modulator_create(fc_pool* pool, const fbmcclip_link* link, fc_reducer* reducer, bool clips)
{
    fc_modulator* modulator = FC_NEW(pool, fc_modulator, 1);
    if (!modulator || !reducer ||
        !fc_synthesizer_init(&modulator->synthesizer, pool, fc_waveform_create(pool, link)))
        return NULL;
    modulator->reducer = reducer;
    modulator->stage = fc_sample_stage_of(fc_link_geometry(link), clips);
    fc_modulator_reset(modulator);
    return modulator;
}

fc_modulator* fc_plain_modulator_create(fc_pool* pool, const fbmcclip_link* link)
{
    return fc_modulator_create(pool, link, fc_passing_reducer_create(pool, link), false);
}

fc_modulator* fc_link_modulator_create(fc_pool* pool, const fbmcclip_link* link)
{
    return fc_modulator_create(
        pool, link, fc_link_reducer_create(pool, link), link->reduction->clips_samples);
}

void fc_modulator_reset(fc_modulator* modulator)
{
    modulator->reducer->reset(modulator->reducer, 0);
    fc_synthesizer_reset(&modulator->synthesizer, 0);
    fc_sample_stage_reset(&modulator->stage);
    modulator->filling = modulator->reducer->delay;
    modulator->due = 0;
}

static size_t advance(fc_modulator* modulator, fc_symbol symbol, fc_complex* samples)
{
    symbol = modulator->reducer->step(modulator->reducer, symbol);
    if (modulator->filling > 0) {
        modulator->filling--;
        return 0;
    }
    const fc_complex* period = fc_synthesizer_step(&modulator->synthesizer, symbol.points);
    const size_t count = fc_min(modulator->stage.period, modulator->due);
    fc_sample_stage_execute(&modulator->stage, period, symbol.levels, samples, count);
    modulator->due -= count;
    return count;
}

size_t fc_modulator_step(fc_modulator* modulator, fc_symbol symbol, fc_complex* samples)
{
    const fc_geometry geometry = modulator->synthesizer.waveform->geometry;
    modulator->due = fc_max(modulator->due, geometry.tail) + geometry.period;
    modulator->levels = symbol.levels;
    return advance(modulator, symbol, samples);
}

size_t fc_modulator_flush(fc_modulator* modulator, fc_complex* samples)
{
    while (modulator->due > 0) {
        const size_t count = advance(modulator, (fc_symbol){ NULL, modulator->levels }, samples);
        if (count > 0)
            return count;
    }
    fc_modulator_reset(modulator);
    return 0;
}
