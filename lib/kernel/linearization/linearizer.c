// SPDX-License-Identifier: GPL-3.0-or-later
#include "linearization/linearizer.h"

#include <string.h>

typedef struct {
    fc_stage base;
    fc_linearizer_setting now, before;
    fc_queue context;
    size_t fading; ///< Samples still to go.
} linearizer_stage;

static void run(fc_linearizer_setting setting,
                const fc_complex* in,
                float saturation,
                fc_complex* out,
                size_t count)
{
    fc_predistort(setting.inverse, in, setting.level, setting.unit * saturation, out, count);
}

// A mix of two outputs stays within the limit that both keep.
static void
fade(linearizer_stage* self, const fc_complex* in, float saturation, fc_complex* out, size_t count)
{
    fc_complex old[FC_CONTEXT_PIECE];
    run(self->before, in, saturation, old, count);
    for (size_t i = 0; i < count; i++)
        out[i] += (float)(self->fading - i) / FC_FADE_SAMPLES * (old[i] - out[i]);
    self->fading -= count;
}

/// An inverse without memory reads the input where it lies. Only its ends pass through the context.
static void run_static(
    linearizer_stage* self, const fc_complex* in, float saturation, fc_complex* out, size_t count)
{
    run(self->now, fc_context_add(&self->context, in, FC_LOOKAHEAD), saturation, out, FC_LOOKAHEAD);
    run(self->now, in, saturation, out + FC_LOOKAHEAD, count - FC_LOOKAHEAD);
    fc_context_add(&self->context, in + count - FC_CONTEXT, FC_CONTEXT);
}

static void execute(fc_stage* stage,
                    const fc_complex* in,
                    fc_levels levels,
                    float rms,
                    fc_complex* out,
                    size_t count)
{
    linearizer_stage* self = (linearizer_stage*)stage;
    const float saturation = rms * levels.saturation_ratio;
    const bool is_static = !self->now.inverse->has_memory && self->fading == 0;
    if (stage->delay > 0 && is_static && in != out && count >= FC_CONTEXT) {
        run_static(self, in, saturation, out, count);
        return;
    }
    for (size_t at = 0; at < count; at += FC_CONTEXT_PIECE) {
        const size_t piece = fc_min(count - at, FC_CONTEXT_PIECE);
        const fc_complex* late =
            stage->delay > 0 ? fc_context_add(&self->context, in + at, piece) : in + at;
        run(self->now, late, saturation, out + at, piece);
        if (self->fading > 0)
            fade(self, late, saturation, out + at, fc_min(piece, self->fading));
    }
}

static void reset(fc_stage* stage)
{
    linearizer_stage* self = (linearizer_stage*)stage;
    fc_queue_clear(&self->context);
    self->fading = 0;
}

fc_stage* fc_linearizer_create(fc_pool* pool, fc_linearizer_setting setting, bool delays)
{
    const linearizer_stage self = {
        { execute, reset, delays ? FC_CONTEXT : 0, delays ? FC_LOOKAHEAD : 0 },
        setting,
        .context = fc_context_create(pool)
    };
    return FC_KEEP(pool, self);
}

void fc_linearizer_set(fc_stage* linearizer, fc_linearizer_setting setting)
{
    linearizer_stage* self = (linearizer_stage*)linearizer;
    self->before = self->now;
    self->now = setting;
    self->fading = self->context.count > 0 ? FC_FADE_SAMPLES : 0;
}
