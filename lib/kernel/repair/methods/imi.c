// SPDX-License-Identifier: GPL-3.0-or-later
// Cancellation of intermodulation interference (Dimitrov, eq. 2 and Fig. 5): decide on the nearest
// reference point, replay the chain, and subtract what the replay has besides the reference points.
//
// For `imi` those are the constellation times one gain. A single carrier's rings are each
// compressed in their own way, so `imi-centroid` takes each label's centroid, and demaps against
// those too.
#include "coding/encoder.h"
#include "mapping/centroids.h"
#include "repair/methods/cancellation.h"

#include <string.h>

typedef struct {
    const fc_constellation* constellation;
    fc_demapper demapper; ///< Of the centroids, at unit gain.
    fc_levels built_for;
    fc_complex* references;

    uint64_t training_symbols;
    const uint8_t* training_bits; ///< The coded bits of a frame of zeros.
    fc_centroid_sums training;
} centroids;

static void* create(fc_pool* pool, const fc_method_setup* setup)
{
    centroids* self = FC_NEW(pool, centroids, 1);
    fc_encoder* encoder = fc_encoder_create(pool, setup->code);
    uint8_t* bits = FC_NEW(pool, uint8_t, setup->code->coded_bits);
    if (fc_pool_failed(pool))
        return NULL;
    fc_encoder_execute(encoder, bits, bits);
    self->constellation = &setup->model->config.constellation;
    self->training_symbols = setup->training_frames * setup->shape.symbols;
    self->training_bits = bits;
    self->references = FC_NEW(pool, fc_complex, setup->shape.points);
    return self;
}

static void train(centroids* self, const fc_frame* frame)
{
    if (frame->first_symbol == 0)
        memset(&self->training, 0, sizeof self->training);
    const uint8_t* bits = self->training_bits;
    for (size_t i = 0; i < frame->count; i++) {
        size_t label = 0;
        for (size_t bit = 0; bit < self->constellation->bits; bit++)
            label = label << 1 | *bits++;
        if (frame->leakage[i] < FC_ERASED_LEAKAGE)
            fc_centroid_add(&self->training, label, frame->observed[i]);
    }
}

static const fc_demapper* demapper(void* state, const fc_frame* frame, fc_replay* replay)
{
    centroids* self = state;
    const bool trains =
        frame->first_symbol < self->training_symbols && frame->guesser != &fc_imi_centroid;
    if (trains)
        train(self, frame);
    if (!trains && fc_levels_equal(self->built_for, frame->levels))
        return &self->demapper;

    fc_constellation moved = *self->constellation;
    if (self->training_symbols > 0)
        fc_centroids_of(&self->training, self->constellation, frame->sent, moved.points);
    else
        memcpy(moved.points,
               fc_replay_calibrate(replay, frame->levels)->centroids,
               sizeof moved.points);
    fc_simd(fc_scale)(moved.points, 1 / frame->sent.gain, moved.points, FC_MAX_POINTS);
    fc_demapper_init(&self->demapper, &moved, frame->count);
    self->built_for = frame->levels;
    return &self->demapper;
}

static float correct(void* state, const fc_correction* correction)
{
    (void)state;
    const fc_term references = { correction->frame->guess, correction->frame->sent.gain };
    return fc_restore_points(correction,
                             references,
                             fc_subtract_replay(correction, references.items, correction->points));
}

// The model's centroids, even after training: the replay's interference is around those.
static float correct_by_centroids(void* state, const fc_correction* correction)
{
    const centroids* self = state;
    const fc_frame* frame = correction->frame;
    const fc_calibration* modeled = fc_replay_calibrate(correction->replay, frame->levels);
    for (size_t i = 0; i < frame->count; i++)
        self->references[i] = modeled->centroids[frame->labels[i]];
    return fc_restore_points(correction,
                             (fc_term){ self->references, 1 },
                             fc_subtract_replay(correction, frame->guess, correction->points));
}

const fc_method fc_imi = {
    .name = "imi",
    .guess = FC_GUESS_NEAREST,
    .weakness = fc_weakness_of_nearest,
    .correct = correct,
};

const fc_method fc_imi_centroid = {
    .name = "imi-centroid",
    .guess = FC_GUESS_NEAREST,
    .trains = true,
    .weakness = fc_weakness_of_nearest,
    .create = create,
    .demapper = demapper,
    .correct = correct_by_centroids,
};
