// SPDX-License-Identifier: GPL-3.0-or-later
#include "distortion/sample_stage.h"

#include "distortion/clipper.h"
#include "simd/arrays.h"

#include <math.h>

size_t fc_level_lag(fc_geometry geometry)
{
    return (geometry.tail + geometry.period) / (2 * geometry.period);
}

fc_sample_stage fc_sample_stage_of(fc_geometry geometry, bool clips)
{
    return (fc_sample_stage){
        .clips = clips,
        .rms = (float)sqrt(geometry.power),
        .period = geometry.period,
        .lag = fc_level_lag(geometry),
        .turn = 1,
    };
}

bool fc_amplifying_stage_init(fc_sample_stage* stage, fc_pool* pool, const fbmcclip_link* link)
{
    *stage = fc_sample_stage_of(fc_link_geometry(link), false);
    stage->amplifier = link->has_amplifier ? fc_amplifier_create(pool, link) : NULL;
    return stage->amplifier || !link->has_amplifier;
}

fbmcclip_status fc_check_reference_power(double power)
{
    return fc_check_range("reference_power", power, 1 / FC_MAX_POWER, FC_MAX_POWER);
}

void fc_sample_stage_set_power(fc_sample_stage* stage, double power)
{
    stage->rms = (float)sqrt(power);
}

void fc_sample_stage_reset(fc_sample_stage* stage) { stage->position = 0; }

static void distort(
    fc_sample_stage* stage, const fc_complex* in, fc_levels levels, fc_complex* out, size_t count)
{
    const fc_amplifier* amplifier = stage->amplifier;
    const float saturation = stage->rms * levels.saturation_ratio;
    if (stage->clips) {
        fc_simd(fc_clip)(in, stage->rms * levels.clip_ratio, out, count);
        in = out;
    }
    if (amplifier && amplifier->is_limiter) {
        fc_simd(fc_clip)(in, saturation, out, count);
    } else if (amplifier) {
        if (stage->received && !fc_levels_equal(levels, stage->turned_for)) {
            stage->turn = fc_amplifier_turn(amplifier, stage->received, levels);
            stage->turned_for = levels;
        }
        fc_simd(fc_amplify)(amplifier, in, saturation, stage->turn, out, count);
    } else if (!stage->clips) {
        fc_simd(fc_copy_finite)(in, out, count);
    }
}

void fc_sample_stage_execute(
    fc_sample_stage* stage, const fc_complex* in, fc_levels levels, fc_complex* out, size_t count)
{
    for (size_t at = 0; at < count;) {
        const uint64_t period = stage->position / stage->period;
        const uint64_t owner = period > stage->lag ? period - stage->lag : 0;
        const size_t piece = fc_min(count - at, stage->period - stage->position % stage->period);
        stage->levels[period % FC_MAX_OVERLAP] = levels;
        distort(stage, in + at, stage->levels[owner % FC_MAX_OVERLAP], out + at, piece);
        stage->position += piece;
        at += piece;
    }
}
