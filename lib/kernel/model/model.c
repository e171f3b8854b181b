// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/model.h"

#include "dsp/clipper.h"
#include "linearization/linearizer.h"
#include "model/predistorter.h"

#include <math.h>

static void set_amplifier(const fc_model* self, const fc_amplifier_config* amplifier)
{
    fc_amplifier_set(self->amplifier, amplifier);
    if (self->memory) {
        const fc_amplifier_scale scale = fc_scale_of(amplifier->curve);
        fc_polynomial_set(self->memory, amplifier->curve.model, scale.saturation, scale.gain);
    }
    if (self->inverse)
        fc_compose(self->inverse, self->amplifier, self->overall);
}

fc_model* fc_model_create(fc_pool* pool, const fc_model_config* config)
{
    fc_model self = { *config,
                      config->has_amplifier ? FC_NEW(pool, fc_amplifier, 1) : NULL,
                      config->has_memory ? FC_NEW(pool, fc_polynomial, 1) : NULL,
                      config->linearizes ? FC_NEW(pool, fc_inverse, 1) : NULL };
    self.overall = config->linearizes ? FC_NEW(pool, fc_amplifier, 1) : self.amplifier;
    if (fc_pool_failed(pool) ||
        (self.inverse && fc_invert(&config->amplifier, INFINITY, self.inverse).code != FBMCCLIP_OK))
        return fc_pool_fail(pool);
    if (self.amplifier)
        set_amplifier(&self, &config->amplifier);
    return FC_KEEP(pool, self);
}

void fc_model_set_amplifier(fc_model* model,
                            const fc_amplifier_config* amplifier,
                            fc_levels* levels)
{
    set_amplifier(model, amplifier);
    levels->amplifier_revision++;
}

fc_waveform_config fc_clipped_waveform(const fc_model_config* config)
{
    return config->reduction.type->has_rounds
               ? config->reduction.waveform
               : fc_waveform_at(&config->waveform, config->waveform.oversampling);
}

fc_reducer* fc_model_reducer_create(fc_pool* pool, const fc_model* model)
{
    const fc_reduction_config* reduction = &model->config.reduction;
    fc_reducer* reducer = reduction->type->create(pool, reduction);
    return model->config.predistorts
               ? fc_reducers_in_series(pool, fc_predistorter_create(pool, model), reducer)
               : reducer;
}

fc_stage* fc_model_clipper(const fc_model* model)
{
    return fc_clips_samples(model->config.reduction.type) ? &fc_clipper : NULL;
}

fc_stage* fc_model_linearizer_create(fc_pool* pool, const fc_model* model)
{
    const fc_linearizer_setting setting = { model->inverse, 1, 1 };
    return model->inverse ? fc_linearizer_create(pool, setting, model->inverse->has_memory) : NULL;
}

fc_stage* fc_model_amplifier_create(fc_pool* pool, const fc_model* model)
{
    return model->memory ? fc_polynomial_stage_create(pool, model->memory)
                         : fc_amplifier_stage_create(pool, model->amplifier);
}

float fc_clip_ratio(const fc_model* model, fc_levels levels)
{
    return model->config.reduction.type->distorts ? levels.clip_ratio : INFINITY;
}

fc_complex fc_derotation(const fc_model* model, fc_levels levels)
{
    if (!model->overall || !model->overall->has_am_pm || model->config.is_derotated)
        return 1;
    const fc_bussgang response =
        fc_gaussian_response(model->overall, levels.saturation_ratio, fc_clip_ratio(model, levels));
    return cexpf(-I * cargf(response.gain));
}

typedef struct {
    fc_stage base;
    const fc_model* model;
    fc_levels levels; ///< That the factor is for.
    fc_complex factor;
} derotator;

static void derotate(fc_stage* stage,
                     const fc_complex* in,
                     fc_levels levels,
                     float rms,
                     fc_complex* out,
                     size_t count)
{
    (void)rms;
    derotator* self = (derotator*)stage;
    if (!fc_levels_equal(levels, self->levels))
        self->factor = fc_derotation(self->model, levels);
    self->levels = levels;
    if (self->factor != 1 || in != out)
        fc_simd(fc_scale)(in, self->factor, out, count);
}

fc_stage* fc_derotator_create(fc_pool* pool, const fc_model* model)
{
    const derotator self = { { derotate }, model };
    return model->amplifier && !model->config.is_derotated ? FC_KEEP(pool, self) : NULL;
}

// 2^19 samples give the gain to 0.03% and the distortion to 0.5%.
size_t fc_calibration_symbols(const fc_waveform_config* waveform)
{
    return fc_max(((size_t)1 << 19) / waveform->fft_size, 32);
}

void fc_calibration_points(const fc_model* model, size_t symbol, fc_complex* points)
{
    uint64_t state = symbol;
    for (size_t i = 0; i < model->config.waveform.carriers; i++)
        points[i] = model->config.constellation.points[fc_calibration_label(model, &state)];
}
