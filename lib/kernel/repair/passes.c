// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/passes.h"

#include <math.h>

struct fc_workspace {
    fc_repair_config config;
    fc_siso* siso;
    fc_replay* replay;
    fc_canceler* canceler;
    void** states; ///< The methods'.
    fc_complex* points;
    float* precisions;
};

fc_workspace* fc_workspace_create(fc_pool* pool,
                                  const fc_repair_config* config,
                                  fc_replay* replay,
                                  fc_equalizer* equalizer)
{
    const fc_model_config* model = &config->model->config;
    const fc_method_setup setup = {
        config->model, config->shape, &config->siso.code, config->training_frames
    };
    fc_workspace self = {
        .config = *config,
        .siso = fc_siso_create(pool, &config->siso, &model->constellation, config->shape),
        .replay = replay,
        .canceler = fc_canceler_create(pool, &model->waveform, config->shape, equalizer),
        .states = fc_method_states_create(pool, &setup),
        .points = FC_NEW(pool, fc_complex, config->shape.points),
        .precisions = FC_NEW(pool, float, config->shape.points),
    };
    if (config->shrinkage == FC_SHRINKAGE_AUTO)
        self.config.shrinkage =
            model->reduction.type->bounds_points ? FC_SHRINKAGE_NONE : FC_SHRINKAGE_GAIN;
    return FC_KEEP(pool, self);
}

fc_siso* fc_workspace_siso(const fc_workspace* workspace) { return workspace->siso; }
void** fc_workspace_states(const fc_workspace* workspace) { return workspace->states; }

void fc_workspace_switch(fc_workspace* workspace, fc_replay* replay, void** states)
{
    workspace->config.model = replay->model;
    workspace->replay = replay;
    workspace->states = states;
}

fc_observation fc_last_demapped(const fc_workspace* workspace, const fc_frame* frame)
{
    return (fc_observation){ workspace->points, workspace->precisions, NULL, frame->count };
}

/// The first pass treats all the distortion as noise.
static void start_uncorrected(fc_workspace* self, const fc_frame* frame, const fc_method* method)
{
    const fc_bussgang sent = frame->sent;
    const float signal = fc_norm(sent.gain);
    const bool undoes_gain = self->config.shrinkage == FC_SHRINKAGE_GAIN || method->demapper;
    const float power = self->config.shrinkage == FC_SHRINKAGE_POWER ? signal + sent.distortion : 1;
    const fc_complex divisor =
        undoes_gain ? sent.gain : sqrtf(power) * sent.gain / cabsf(sent.gain);
    fc_simd(fc_scale)(frame->observed, 1 / divisor, self->points, frame->count);
    if (undoes_gain)
        fc_simd(fc_add_constant)(self->points, -sent.offset / sent.gain, frame->count);
    fc_simd(fc_frame_precisions)(
        frame, (fc_received_powers){ signal, signal, sent.distortion }, self->precisions);
}

static bool decode(
    fc_workspace* self, fc_frame* frame, const fc_method* method, fc_siso_pass pass, uint8_t* bits)
{
    pass.points = self->points;
    pass.precisions = self->precisions;
    pass.demapper =
        method->demapper
            ? method->demapper(self->states[fc_method_index(method)], frame, self->replay)
            : NULL;
    pass.takes_priors = method->uses_priors && frame->guesser == method;
    pass.gives_priors = method->uses_priors;
    if (pass.guess != FC_NO_GUESS)
        frame->guesser = method;
    return fc_siso_run(self->siso, frame, pass, bits);
}

void fc_guess_first(fc_workspace* workspace, fc_frame* frame, const fc_method* method)
{
    if (frame->guesser != method) {
        start_uncorrected(workspace, frame, method);
        decode(workspace,
               frame,
               method,
               (fc_siso_pass){ .is_interim = true, .guess = method->guess },
               NULL);
    }
}

static bool cancels(const fc_workspace* self, const fc_frame* frame, const fc_method* method)
{
    const fc_interference chosen = self->config.interference;
    return frame->leaks && (chosen == FC_INTERFERENCE_AUTO ? method->cancels_leakage
                                                           : chosen == FC_INTERFERENCE_CANCEL);
}

/// Whether a second pass can differ from the first.
static bool iterates(const fc_workspace* self, const fc_frame* frame, const fc_method* method)
{
    const bool repairs = method->correct && self->config.model->config.distorts;
    return repairs || method->uses_priors || cancels(self, frame, method);
}

bool fc_needs_neighbors(const fc_workspace* workspace, const fc_window* window, fc_passes passes)
{
    const fc_frame* frame = fc_frame_at(window, window->current);
    return passes.last > 0 && iterates(workspace, frame, passes.method) &&
           (cancels(workspace, frame, passes.method) ||
            (passes.method->correct && window->look_ahead > 0));
}

static void prepare_corrections(fc_workspace* self,
                                const fc_window* window,
                                const fc_method* method,
                                bool has_neighbors)
{
    fc_frame* frame = fc_frame_at(window, window->current);
    const bool is_fresh = frame->guesser != method;
    for (uint64_t number = fc_oldest_frame(window); has_neighbors && number < window->arrived;
         number++)
        fc_guess_first(self, fc_frame_at(window, number), method);
    fc_guess_first(self, frame, method);

    // The neighbors, another thread or an estimate of the variances may have replaced the first
    // pass.
    const bool estimates = self->config.siso.variance >= FC_VARIANCE_DDM;
    if (method->uses_priors && (has_neighbors || !is_fresh || estimates))
        start_uncorrected(self, frame, method);
}

/// Returns the method's figure.
static float correct(fc_workspace* self, const fc_window* window, const fc_method* method)
{
    const fc_frame* frame = fc_frame_at(window, window->current);
    const fc_correction correction = {
        .frame = frame,
        .window = window,
        .siso = self->siso,
        .replay = self->replay,
        .canceler = cancels(self, frame, method) ? self->canceler : NULL,
        .points = self->points,
        .precisions = self->precisions,
    };
    const bool corrects =
        method->correct && (self->config.model->config.distorts || method->uses_priors);
    const float figure =
        corrects ? method->correct(self->states[fc_method_index(method)], &correction) : NAN;
    if (correction.canceler && !method->cancels_leakage) {
        if (!corrects)
            start_uncorrected(self, frame, method);
        fc_cancel_leakage(self->canceler, window, self->points);
        fc_trust_cancellation(frame, self->precisions);
    }
    return figure;
}

fc_outcome
fc_run_passes(fc_workspace* workspace, const fc_window* window, fc_passes passes, uint8_t* bits)
{
    fc_frame* frame = fc_frame_at(window, window->current);
    const fc_method* method = passes.method;
    const bool has_checks = fc_siso_has_checks(workspace->siso);
    const bool has_neighbors = fc_needs_neighbors(workspace, window, passes);
    const size_t last = iterates(workspace, frame, method) ? passes.last : 0;

    // Where nothing can tell that pass 0 was enough, the first guess stands for it.
    const size_t first = fc_max(passes.first, last > 0 && !has_checks);
    fc_outcome outcome = { 0 };
    float settling = 1;
    for (size_t pass = first; pass <= last; pass++) {
        const float before = settling;
        if (pass == 1)
            prepare_corrections(workspace, window, method, has_neighbors);
        if (pass == 0) {
            frame->guesser = NULL;
            start_uncorrected(workspace, frame, method);
        } else {
            settling = correct(workspace, window, method);
        }
        if (isnan(settling) && passes.tolerance > 0)
            settling = fc_guess_power(frame);

        const bool is_last =
            pass == last || (pass > 0 && fabsf(settling - before) < passes.tolerance);
        const fc_siso_pass next = {
            .guess = !is_last || passes.keeps_guess || has_neighbors ? method->guess : FC_NO_GUESS,
            .resumes = pass > 1 || (pass == 1 && !has_neighbors && window->look_ahead == 0),
            .is_interim = !is_last,
        };
        outcome.is_done =
            decode(workspace, frame, method, next, is_last || has_checks ? bits : NULL);
        outcome.corrections = pass;
        if (outcome.is_done || is_last)
            break;
    }
    return outcome;
}
