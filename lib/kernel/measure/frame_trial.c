// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/frame_trial.h"

#include "coding/encoder.h"
#include "dsp/noise.h"
#include "dsp/random.h"
#include "link/levels.h"
#include "link/receiver_settings.h"
#include "mapping/decision_variance.h"
#include "repair/loop.h"
#include "simd/denormals.h"

#include <gnuradio/fbmcclip/kernel/sspa.h>
#include <gnuradio/fbmcclip/kernel/transmitter.h>

struct fc_trial {
    fc_noise noise;
    fc_pool* pool;
    fc_loop* loop;
    fc_passes passes;
    fc_demapping demapping;
    fbmcclip_transmitter* transmitter;
    fbmcclip_sspa* sspa;
    const fbmcclip_link* link;
    fc_equalizer* equalizer;
    fc_front_end* direct; ///< Observes the signal as it is sent.
    fc_encoder* encoder;
    fc_slicer* slicer;
    fc_variance_estimator* refiner;

    fc_path* paths;
    fc_complex* sent; ///< The burst, with the longest channel's length of silence on each side.
    fc_complex* received;
    uint8_t* bits;
    uint8_t* scratch; ///< Coded or decoded bits.
    fc_frame* clean;
};

static fc_trial*
create_parts(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    const fc_model* model = link ? fc_model_create(pool, &link->model) : NULL;
    if (!model)
        return NULL;
    const fc_waveform_config* waveform = &link->model.waveform;
    const fc_constellation* constellation = &link->model.constellation;
    const size_t most_taps = fc_most_taps(waveform);
    const size_t echoed = link->frame.samples + link->frame.tail + most_taps;
    fc_repair_config repair = fc_repair_config_of(link, config, model);
    repair.threads = 1;
    fc_decoding decoding = repair.siso.decoding;
    const fc_trial self = {
        .pool = pool,
        .loop = fc_loop_create(pool, &repair, fc_levels_of(link)),
        .passes = fc_passes_of(config),
        .demapping = repair.siso.demapping,
        .link = link,
        .equalizer = fc_equalizer_create(pool, repair.equalizer, waveform),
        .direct = fc_front_end_create(
            pool, model, link->frame, fc_equalizer_create(pool, repair.equalizer, waveform), 1),
        .encoder = fc_encoder_create(pool, &link->code),
        .slicer = fc_slicer_create(pool, constellation),
        .refiner = fc_variance_estimator_create(
            pool, constellation, link->frame, &link->code, FC_VARIANCE_RDDM, &decoding),
        .paths = FC_NEW(pool, fc_path, most_taps),
        .sent = FC_NEW(pool, fc_complex, most_taps + echoed),
        .received = FC_NEW(pool, fc_complex, echoed),
        .bits = FC_NEW(pool, uint8_t, link->code.info_bits),
        .scratch = FC_NEW(pool, uint8_t, link->code.coded_bits),
        .clean = fc_frames_create(pool, link->frame, 0, 1),
    };
    if (fc_pool_failed(pool))
        return NULL;
    fc_front_end_set_levels(self.direct, fc_levels_of(link));
    fc_front_end_set_noise(self.direct, (fbmcclip_optional){ true, 0 });
    return FC_KEEP(pool, self);
}

fbmcclip_status
fc_trial_create(const fbmcclip_link* link, const fbmcclip_receiver_config* config, fc_trial** trial)
{
    fbmcclip_receiver_config checked = *config;
    FC_TRY(fc_receiver_check(link, &checked));
    if (fc_learns_amplifier(&checked))
        return fc_invalid("learn_amplifier must be off where each frame is tried on its own");
    fc_pool* pool = fc_pool_create();
    *trial = create_parts(pool, fc_link_copy(pool, link), &checked);
    if (!*trial)
        return fc_pool_settle(pool, NULL);
    fbmcclip_status status = fbmcclip_transmitter_create(link, &(*trial)->transmitter);
    if (status.code == FBMCCLIP_OK)
        status = fbmcclip_sspa_create(link, &(*trial)->sspa);
    if (status.code != FBMCCLIP_OK) {
        fc_trial_destroy(*trial);
        *trial = NULL;
    }
    return status;
}

void fc_trial_destroy(fc_trial* trial)
{
    if (!trial)
        return;
    fbmcclip_transmitter_destroy(trial->transmitter);
    fbmcclip_sspa_destroy(trial->sspa);
    fc_pool_destroy(trial->pool);
}

static fbmcclip_status start_frame(fc_trial* self, fc_trial_frame frame)
{
    if (frame.taps.count == 0)
        return fc_invalid("channel_taps must be at least one tap");
    FC_TRY(fc_check_taps(frame.taps, fc_most_taps(&self->link->model.waveform)));
    FC_TRY(fc_check_range("noise_power", frame.noise_power, 0, FC_MAX_POWER));
    fc_loop_reset(self->loop);
    fc_front_end_set_taps(fc_loop_front_end(self->loop), frame.taps);
    fc_front_end_set_noise(fc_loop_front_end(self->loop),
                           (fbmcclip_optional){ true, frame.noise_power });
    return fc_ok();
}

/// Returns the burst's length.
static size_t send(fc_trial* self, uint64_t* random_state, fc_complex* samples)
{
    for (size_t i = 0; i < self->link->code.info_bits; i++)
        self->bits[i] = (uint8_t)(fc_random(random_state) >> 63);
    size_t count = fbmcclip_transmitter_execute(self->transmitter, self->bits, samples);
    for (size_t more = 1; more > 0; count += more)
        more = fbmcclip_transmitter_flush(self->transmitter, samples + count);
    fbmcclip_sspa_reset(self->sspa);
    fbmcclip_sspa_execute(self->sspa, samples, samples, count);
    return count;
}

/// Leaves the frame in the loop, ready to be decoded.
static fc_frame* transmit(fc_trial* self, fc_trial_frame frame, bool perfect)
{
    fc_complex* sent = self->sent + fc_most_taps(&self->link->model.waveform);
    uint64_t random_state = frame.seed;
    fc_noise_seed(&self->noise, fc_random(&random_state));
    const size_t length = send(self, &random_state, sent), echoed = length + frame.taps.count;
    const size_t path_count = perfect ? 0 : fc_paths_of(frame.taps, self->paths);
    fc_simd(fc_convolve)(sent, self->paths, path_count, self->received, echoed);
    fc_noise_add(&self->noise, (float)frame.noise_power, self->received, echoed);
    fc_front_end_write(fc_loop_front_end(self->loop), self->received, echoed);
    fc_frame* arrived = fc_loop_admit(self->loop, self->clean->symbols);
    if (!perfect)
        return arrived;
    fc_front_end_reset(self->direct);
    fc_front_end_write(self->direct, sent, length);
    fc_front_end_take_frame(self->direct, self->clean);
    fc_simd(fc_add_scaled)(self->clean->observed, 1, arrived->observed, self->link->frame.points);
    fc_ignore_leakage(arrived);
    arrived->leaks = false;
    return arrived;
}

fbmcclip_status
fc_trial_bit_errors(fc_trial* trial, fc_trial_frame frame, bool perfect, size_t* errors)
{
    FC_TRY(start_frame(trial, frame));
    const uint64_t mode = fc_denormals_flush();
    transmit(trial, frame, perfect);
    fc_loop_run(trial->loop, trial->passes, trial->scratch);
    fc_denormals_restore(mode);
    *errors = 0;
    for (size_t i = 0; i < trial->link->code.info_bits; i++)
        *errors += trial->bits[i] != trial->scratch[i];
    return fc_ok();
}

static size_t differences(const fc_complex* a, const fc_complex* b, size_t count)
{
    size_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] != b[i];
    return sum;
}

fbmcclip_status fc_trial_point_errors(fc_trial* trial, fc_trial_frame frame, size_t errors[2])
{
    FC_TRY(fc_variance_check(
        FC_VARIANCE_RDDM, trial->link->model.waveform.type, trial->link->code.type));
    FC_TRY(start_frame(trial, frame));
    const uint64_t mode = fc_denormals_flush();
    fc_frame* arrived = transmit(trial, frame, false);
    const size_t count = trial->link->frame.points;
    fc_complex *truth = trial->clean->observed, *nearest = trial->clean->guess;
    fc_encoder_execute(trial->encoder, trial->bits, trial->scratch);
    fc_map(&trial->link->model.constellation, trial->scratch, truth, count);
    fc_simd(fc_scale)(arrived->observed, 1 / arrived->sent.gain, arrived->guess, count);
    fc_slicer_execute(trial->slicer, arrived->guess, nearest, count);
    const fc_complex* refined = fc_variance_estimate(
        trial->refiner, arrived, trial->demapping, arrived->guess, arrived->variances);
    fc_denormals_restore(mode);
    errors[0] = differences(truth, nearest, count);
    errors[1] = differences(truth, refined, count);
    return fc_ok();
}

fbmcclip_status
fc_trial_impairments(fc_trial* trial, fc_trial_frame frame, const fc_impairment** impairments)
{
    FC_TRY(start_frame(trial, frame));
    fc_equalizer* equalizer = trial->equalizer;
    const size_t delay = fc_equalizer_delay(equalizer, frame.taps);
    equalizer->design(equalizer, frame.taps, delay, (float)frame.noise_power);
    *impairments = equalizer->impairments;
    return fc_ok();
}
