// SPDX-License-Identifier: GPL-3.0-or-later
// Decision-aided reconstruction, and the methods built on it: where the guess exceeds the clipping
// level, its sample replaces the received one (eq. 7 of the Turbo-DAR paper). They differ in how
// they guess.
//
// With g the guessed signal and M zeroing its peaks, the paper's rule is g + M(received - clip(g)).
// Here the difference is taken on the carriers. With all carriers in use that is the same, and
// otherwise it keeps the clipping's spill onto empty carriers from counting as an error.
#include "repair/methods/dar.h"

#include "dsp/clipper.h"
#include "repair/frame_signal.h"
#include "repair/method.h"

#include <math.h>

typedef struct {
    fc_frame_signal guessed;
    fc_frame_signal other;
} dar;

static fbmcclip_status
check_peaks(const fc_model_config* model, const fc_code_type* code, const char* name)
{
    (void)code;
    if (model->has_amplifier)
        return fc_invalid("method %s needs a link without an amplifier, which bends the samples "
                          "that it would keep; bnc works on every link",
                          name);
    if (fc_clips_samples(model->reduction.type))
        return fc_ok();
    return fc_invalid("method %s needs the reduction clip, not %s: it restores samples that were "
                      "cut off, and %s; bnc and plain work on every link",
                      name,
                      model->reduction.type->name,
                      model->reduction.type->distorts ? "a filter smears those" : "none were");
}

static fbmcclip_status
check_peaks_and_code(const fc_model_config* model, const fc_code_type* code, const char* name)
{
    FC_TRY(check_peaks(model, code, name));
    if (code->has_redundancy)
        return fc_ok();
    return fc_invalid("method %s guesses from the decoder, so it needs a code; dar needs none",
                      name);
}

static const char* weakness_on_one_carrier(const fc_model_config* model, const fc_code_type* code)
{
    (void)code;
    return model->waveform.type->is_single_carrier
               ? "a peak of a single carrier is a point itself, "
                 "which it replaces by its own guess; take bnc"
               : NULL;
}

static const char* weakness_of_hard_guess(const fc_model_config* model, const fc_code_type* code)
{
    return code->has_redundancy ? fc_weakness_of_nearest(model, code)
                                : weakness_on_one_carrier(model, code);
}

static const char* weakness_without_priors(const fc_model_config* model, const fc_code_type* code)
{
    return model->constellation.wants_priors && !model->waveform.type->is_single_carrier
               ? "the labeling needs a demapper that learns from the decoder; take td-bicm"
               : weakness_on_one_carrier(model, code);
}

static void* create(fc_pool* pool, const fc_method_setup* setup)
{
    const fc_waveform_config clipped = fc_clipped_waveform(&setup->model->config);
    const size_t symbols = setup->shape.symbols, reach = fc_reach(fc_geometry_of(&clipped));
    const dar self = { .guessed = fc_frame_signal_create(pool, &clipped, symbols, reach),
                       .other = fc_frame_signal_create(pool, &clipped, symbols, 0) };
    return FC_KEEP(pool, self);
}

/// What the guess has restored, over all that clipping takes away; at most 1.
static float restored_share(const fc_frame* frame, const fc_complex* clipped)
{
    fc_correlation sums = { 0 };
    fc_simd(fc_correlate)(frame->guess, clipped, frame->count, &sums);
    const double energy = fmax(sums.energy_a + sums.energy_b - 2 * sums.cross_real, 0);
    const double lost = fc_norm(1 - frame->sent.gain) + frame->sent.distortion;
    return (float)fmin(energy / (double)frame->count / lost, 1);
}

/// A replaced sample is only as good as the guess. A demapper that does not know that grows too
/// sure, and with labels other than Gray's the loop then drifts away from its EXIT curves.
static float error_of_peaks(const fc_frame* frame)
{
    const float power = fc_guess_power(frame);
    const float replaced = expf(-frame->levels.clip_ratio * frame->levels.clip_ratio / power);
    return replaced * fmaxf(1 - power, 0);
}

static float correct(void* state, const fc_correction* correction)
{
    const dar* self = state;
    const fc_frame* frame = correction->frame;
    const fc_window* window = correction->window;
    const size_t count = frame->count, span = fc_frame_span(&self->guessed, frame);
    const float level =
        frame->levels.clip_ratio * (float)sqrt(self->guessed.waveform->geometry.power);
    fc_complex* points = correction->points;

    fc_frame_signal_synthesize(&self->guessed, window, frame->guess);
    fc_simd(fc_clip)(self->guessed.samples, level, self->other.samples, span);
    fc_frame_signal_analyze(&self->other, window, points);
    const float share = restored_share(frame, points);

    fc_simd(fc_biased_residual)(frame, points, count);
    fc_frame_signal_synthesize(&self->other, window, points);
    fc_simd(fc_mask_peaks)(self->guessed.samples, level, self->other.samples, span);
    fc_frame_signal_analyze(&self->other, window, points);

    // As the peaks come back, the gain rises from the transmitter's to 1 and the distortion goes.
    const float clipped_gain = crealf(frame->sent.gain);
    const float gain = clipped_gain + (1 - clipped_gain) * sqrtf(share);
    const float distortion = frame->sent.distortion * (1 - share) + error_of_peaks(frame);
    const fc_received_powers powers = { gain * gain, gain * gain, distortion };
    fc_simd(fc_unbias)(frame, gain, points, count);
    fc_simd(fc_frame_precisions)(frame, powers, correction->precisions);
    return gain;
}

const fc_method fc_dar = {
    .name = "dar",
    .weakness = weakness_of_hard_guess,
    .check = check_peaks,
    .create = create,
    .guess = FC_GUESS_NEAREST,
    .correct = correct,
};

const fc_method fc_hard_turbo_dar = {
    .name = "hard-turbo-dar",
    .weakness = weakness_without_priors,
    .check = check_peaks_and_code,
    .create = create,
    .guess = FC_GUESS_SURVIVOR, // Encoding bitwise decisions would diverge: the code is recursive.
    .correct = correct,
};

const fc_method fc_turbo_dar = {
    .name = "turbo-dar",
    .weakness = weakness_without_priors,
    .check = check_peaks_and_code,
    .create = create,
    .guess = FC_GUESS_FROM_EXTRINSICS,
    .correct = correct,
};

const fc_method fc_td_bicm = {
    .name = "td-bicm",
    .weakness = weakness_on_one_carrier,
    .uses_priors = true,
    .check = check_peaks_and_code,
    .create = create,
    .guess = FC_GUESS_FROM_EXTRINSICS,
    .correct = correct,
};
