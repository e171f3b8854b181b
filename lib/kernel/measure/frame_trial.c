// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/frame_trial.h"

#include "base/random.h"
#include "channel/noise.h"
#include "coding/encoder.h"
#include "mapping/decision_variance.h"
#include "receiver/receiver.h"
#include "receiver/receiver_settings.h"
#include "simd/denormals.h"

#include <gnuradio/fbmcclip/kernel/sspa.h>
#include <gnuradio/fbmcclip/kernel/transmitter.h>

struct fc_trial {
    fc_noise noise;
    fbmcclip_receiver* receiver; ///< Its pool holds the trial and its parts.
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

static fc_trial* create_parts(fbmcclip_receiver* receiver, const fbmcclip_receiver_config* config)
{
    fc_pool* pool = receiver->pool;
    const fbmcclip_link* link = receiver->link;
    const fc_demapper* demapper = &receiver->loop->demapper;
    const size_t most_taps = fc_most_taps(link);
    const size_t echoed = link->frame_samples + link->tail_samples + most_taps;
    fc_decoding decoding = fc_decoding_of(config);
    const fc_trial self = {
        .receiver = receiver,
        .link = link,
        .equalizer = fc_equalizer_create(pool, link, config->equalizer, config->timing),
        .direct = fc_front_end_create(pool, link, config, 1),
        .encoder = fc_encoder_create(pool, link),
        .slicer = fc_slicer_create(pool, link),
        .refiner = fc_variance_estimator_create(pool, link, demapper, FC_VARIANCE_RDDM, &decoding),
        .paths = FC_NEW(pool, fc_path, most_taps),
        .sent = FC_NEW(pool, fc_complex, most_taps + echoed),
        .received = FC_NEW(pool, fc_complex, echoed),
        .bits = FC_NEW(pool, uint8_t, link->info_bits),
        .scratch = FC_NEW(pool, uint8_t, link->coded_bits),
        .clean = fc_frames_create(pool, link, demapper->llr_count, 1),
    };
    if (!self.equalizer || !self.direct || !self.encoder || !self.slicer || !self.refiner ||
        !self.paths || !self.sent || !self.received || !self.bits || !self.scratch || !self.clean)
        return NULL;
    fc_front_end_set_noise(self.direct, (fbmcclip_optional){ true, 0 });
    return FC_KEEP(pool, self);
}

fbmcclip_status
fc_trial_create(const fbmcclip_link* link, const fbmcclip_receiver_config* config, fc_trial** trial)
{
    fbmcclip_receiver* receiver = NULL;
    FC_TRY(fbmcclip_receiver_create(link, config, &receiver));
    *trial = create_parts(receiver, config);
    if (!*trial) {
        fbmcclip_receiver_destroy(receiver);
        return fc_no_memory();
    }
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
    fbmcclip_receiver_destroy(trial->receiver);
}

static fbmcclip_status tell_receiver(fc_trial* self, fc_trial_frame frame)
{
    if (frame.taps.count == 0)
        return fc_invalid("channel_taps must be at least one tap");
    fbmcclip_receiver_reset(self->receiver);
    FC_TRY(fbmcclip_receiver_set_channel_taps(self->receiver, frame.taps));
    return fbmcclip_receiver_set_noise_power(self->receiver,
                                             (fbmcclip_optional){ true, frame.noise_power });
}

/// Returns the burst's length.
static size_t send(fc_trial* self, uint64_t* random_state, fc_complex* samples)
{
    for (size_t i = 0; i < self->link->info_bits; i++)
        self->bits[i] = (uint8_t)(fc_random(random_state) >> 63);
    size_t count = fbmcclip_transmitter_execute(self->transmitter, self->bits, samples);
    for (size_t more = 1; more > 0; count += more)
        more = fbmcclip_transmitter_flush(self->transmitter, samples + count);
    fbmcclip_sspa_reset(self->sspa);
    fbmcclip_sspa_execute(self->sspa, samples, samples, count);
    return count;
}

/// Leaves the frame in the loop, ready to be delivered.
static void transmit(fc_trial* self, fc_trial_frame frame, bool perfect)
{
    fc_loop* loop = self->receiver->loop;
    fc_complex* sent = self->sent + fc_most_taps(self->link);
    uint64_t random_state = frame.seed;
    fc_noise_seed(&self->noise, fc_random(&random_state));
    const size_t length = send(self, &random_state, sent), echoed = length + frame.taps.count;
    const size_t path_count = perfect ? 0 : fc_paths_of(frame.taps, self->paths);
    fc_simd(fc_convolve)(sent, self->paths, path_count, self->received, echoed);
    fc_noise_add(&self->noise, (float)frame.noise_power, self->received, echoed);
    fc_front_end_write(loop->front_end, self->received, echoed);
    fc_loop_admit(loop);
    if (!perfect)
        return;
    fc_front_end_reset(self->direct);
    fc_front_end_write(self->direct, sent, length);
    fc_front_end_take_frame(self->direct, self->clean);
    fc_frame* seen = &loop->frames[0];
    fc_simd(fc_add_scaled)(self->clean->observed, 1, seen->observed, self->link->frame_points);
    fc_ignore_leakage(self->link, seen);
    seen->leaks = false;
}

fbmcclip_status
fc_trial_bit_errors(fc_trial* trial, fc_trial_frame frame, bool perfect, size_t* errors)
{
    FC_TRY(tell_receiver(trial, frame));
    const uint64_t mode = fc_denormals_flush();
    transmit(trial, frame, perfect);
    fc_loop_deliver(trial->receiver->loop, trial->scratch);
    fc_denormals_restore(mode);
    *errors = 0;
    for (size_t i = 0; i < trial->link->info_bits; i++)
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
    FC_TRY(fc_variance_check(trial->link, "rddm"));
    FC_TRY(tell_receiver(trial, frame));
    const uint64_t mode = fc_denormals_flush();
    transmit(trial, frame, false);
    const fc_loop* loop = trial->receiver->loop;
    const fc_frame* seen = &loop->frames[0];
    const size_t count = trial->link->frame_points;
    fc_complex *truth = trial->clean->observed, *nearest = trial->clean->guess;
    fc_encoder_execute(trial->encoder, trial->bits, trial->scratch);
    fc_map(&trial->link->constellation, trial->scratch, truth, count);
    fc_simd(fc_scale)(seen->observed, 1 / seen->sent.gain, loop->corrected, count);
    fc_slicer_execute(trial->slicer, loop->corrected, nearest);
    const fc_complex* refined = fc_variance_estimate(
        trial->refiner, seen, loop->demapping, loop->corrected, loop->precisions);
    fc_denormals_restore(mode);
    errors[0] = differences(truth, nearest, count);
    errors[1] = differences(truth, refined, count);
    return fc_ok();
}

fbmcclip_status
fc_trial_impairments(fc_trial* trial, fc_trial_frame frame, const fc_impairment** impairments)
{
    FC_TRY(tell_receiver(trial, frame));
    fc_equalizer* equalizer = trial->equalizer;
    const size_t delay = fc_equalizer_delay(equalizer, frame.taps);
    equalizer->design(equalizer, frame.taps, delay, (float)frame.noise_power);
    *impairments = equalizer->impairments;
    return fc_ok();
}
