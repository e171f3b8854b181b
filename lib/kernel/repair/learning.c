// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/learning.h"

#include <math.h>

/// A transmit model, with all that is made for it.
typedef struct {
    fc_model* model; ///< NULL for the loop's own.
    fc_replay* replay;
    void** states; ///< The methods'.
} variant;

struct fc_learning {
    const fc_estimate* estimate;
    fc_observer* observer;
    fc_workspace* workspace;
    variant linear, amplified[FC_CURVE_RATES];
    size_t rates;
    double* amplitudes; ///< Those of an amplifier's table, and room for its gains.
    fc_complex* gains;

    // What is in use:
    const variant* chosen;
    uint32_t revision; ///< Of the estimate.
    uint32_t updates;
    fc_levels levels; ///< That the mean gain is for.
    fc_response response;
    float saturation; ///< Of the curve, over that which the sender's levels count from.
};

fc_model_config fc_learning_model(fc_model_config transmitter, size_t rate)
{
    transmitter.waveform.oversampling <<= rate;
    transmitter.has_amplifier = transmitter.distorts = transmitter.is_derotated = true;
    return transmitter;
}

fc_learning* fc_learning_create(fc_pool* pool,
                                const fc_repair_config* config,
                                fc_replay* replay,
                                fc_workspace* workspace)
{
    fc_learning* self = FC_NEW(pool, fc_learning, 1);
    if (fc_pool_failed(pool))
        return NULL;
    *self = (fc_learning){
        .estimate = fc_estimate_of(config->estimator),
        .workspace = workspace,
        .linear = { NULL, replay, fc_workspace_states(workspace) },
        .rates = fc_curve_rates(&config->model->config),
        .amplitudes = FC_NEW(pool, double, FC_PIECES + 1),
        .gains = FC_NEW(pool, fc_complex, FC_PIECES + 1),
        .chosen = &self->linear,
        .response = { 1 },
        .saturation = 1,
    };
    for (size_t rate = 0; rate < self->rates; rate++) {
        const fc_model_config amplified = fc_learning_model(config->model->config, rate);
        fc_model* model = fc_model_create(pool, &amplified);
        if (!model)
            return NULL;
        const fc_method_setup setup = {
            model, config->shape, &config->siso.code, config->training_frames
        };
        self->amplified[rate] = (variant){ model,
                                           fc_replay_create(pool, model),
                                           fc_method_states_create(pool, &setup) };
    }
    if (fc_pool_failed(pool))
        return NULL;
    for (size_t i = 0; i <= FC_PIECES; i++)
        self->amplitudes[i] = fc_piece_amplitude(i);
    self->observer = fc_observer_create(
        pool, config->model, config->shape, fc_learning_context(self), config->estimator);
    return self->observer ? self : NULL;
}

size_t fc_learning_context(const fc_learning* learning)
{
    return learning->amplified->replay->context;
}

static void tabulate(fc_learning* self, fc_model* model)
{
    const fbmcclip_amplifier_model fitted =
        fc_curve_as_model(&self->estimate->model, self->estimate->max_input);
    const fc_amplifier_config amplifier = { { .model = &fitted } };
    const fc_amplifier_scale scale = fc_scale_of(amplifier.curve);
    fc_amplifier_gains(&amplifier, self->amplitudes, self->gains, FC_PIECES + 1);
    fc_simd(fc_scale)(self->gains, scale.gain / self->response.gain, self->gains, FC_PIECES + 1);
    fc_amplifier_tabulate(model->amplifier, self->gains);
    self->saturation = (float)scale.saturation;
}

bool fc_learning_update(fc_learning* learning, fc_levels levels)
{
    const fc_hammerstein* model = &learning->estimate->model;
    if (learning->revision == learning->estimate->revision &&
        (model->is_flat || fc_levels_equal(levels, learning->levels)))
        return false;
    const variant* chosen = model->is_flat
                                ? &learning->linear
                                : &learning->amplified[fc_min(model->rate, learning->rates - 1)];
    learning->chosen = chosen;
    learning->revision = learning->estimate->revision;
    learning->updates++;
    learning->levels = levels;
    learning->response.gain = fc_observer_mean_gain(learning->observer, levels);
    for (size_t tap = 0; tap < FC_RESPONSE_TAPS; tap++)
        learning->response.taps[tap] = (fc_complex)model->weights[FC_SPLINES + tap];
    if (chosen->model)
        tabulate(learning, chosen->model);
    fc_workspace_switch(learning->workspace, chosen->replay, chosen->states);
    return true;
}

fc_replay* fc_learning_replay(const fc_learning* learning) { return learning->chosen->replay; }

fc_levels fc_learning_levels(const fc_learning* learning, fc_levels levels)
{
    if (learning->chosen->model) {
        levels.saturation_ratio *= learning->saturation;
        levels.amplifier_revision = learning->updates;
    }
    return levels;
}

fc_response fc_learning_response(const fc_learning* learning) { return learning->response; }

bool fc_learning_observe(fc_learning* learning,
                         const fc_window* window,
                         bool is_certain,
                         fc_response undone)
{
    fc_siso* siso = fc_workspace_siso(learning->workspace);
    const fc_certainty doubt = fc_siso_has_checks(siso) ? FC_FRAME_FAILED : FC_FRAME_UNCHECKED;
    const fc_observed_frame observed = {
        window, siso, is_certain ? FC_FRAME_CERTAIN : doubt, undone
    };
    return fc_frame_at(window, window->current)->guesser &&
           fc_observe(learning->observer, observed);
}
