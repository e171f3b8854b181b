// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/siso.h"

struct fc_siso {
    fc_siso_config config;
    const fc_constellation* constellation;
    fc_demapper demapper;
    fc_decoder* decoder;
    fc_variance_estimator* estimator; ///< NULL unless the variances come from decisions.
};

fc_siso* fc_siso_create(fc_pool* pool,
                        const fc_siso_config* config,
                        const fc_constellation* constellation,
                        fc_frame_shape shape)
{
    fc_siso self = { *config, constellation };
    fc_decoding decoding = config->decoding;
    if (config->variance >= FC_VARIANCE_DDM)
        self.estimator = fc_variance_estimator_create(
            pool, constellation, shape, &config->code, config->variance, &decoding);
    self.decoder = fc_decoder_create(pool, &config->code, decoding);
    if (!self.decoder)
        return NULL;
    fc_decoder_set_check(self.decoder, config->check);
    fc_demapper_init(&self.demapper, constellation, shape.points);
    return FC_KEEP(pool, self);
}

const fc_demapper* fc_siso_demapper(const fc_siso* siso) { return &siso->demapper; }

bool fc_siso_has_checks(const fc_siso* siso) { return fc_decoder_has_checks(siso->decoder); }

// Max-log odds favor the bits of the nearest point.
static void guess_nearest(const fc_siso* self,
                          fc_frame* frame,
                          const fc_demapper* demapper,
                          fc_observation received)
{
    float* odds = fc_decoder_odds(self->decoder);
    fc_simd(fc_demap)(demapper, FC_MAX_LOG, received, odds);
    fc_simd(fc_decide)(demapper, odds, frame->labels, frame->count);
    for (size_t i = 0; i < frame->count; i++)
        frame->guess[i] = self->constellation->points[frame->labels[i]];
}

bool fc_siso_run(fc_siso* siso, fc_frame* frame, fc_siso_pass pass, uint8_t* bits)
{
    const fc_siso_config* config = &siso->config;
    fc_observation received = {
        pass.points, pass.precisions, pass.takes_priors ? frame->priors : NULL, frame->count
    };
    if (pass.guess == FC_GUESS_NEAREST)
        guess_nearest(siso, frame, pass.demapper, received);
    const bool is_soft = pass.guess != FC_GUESS_NEAREST && pass.guess != FC_NO_GUESS;
    if (!is_soft && !bits)
        return false;

    if (siso->estimator)
        fc_variance_estimate(
            siso->estimator, frame, config->demapping, pass.points, pass.precisions);
    float* odds = fc_decoder_odds(siso->decoder);
    fc_simd(fc_demap)(pass.demapper, config->demapping, received, odds);
    const fc_feedback kind = pass.guess == FC_GUESS_SOFTLY     ? config->feedback
                             : pass.guess == FC_GUESS_SURVIVOR ? FC_SURVIVOR
                                                               : FC_EXTRINSIC;
    const fc_request request = { is_soft ? &kind : NULL, bits, pass.resumes, pass.is_interim };
    const bool is_done =
        config->probe.run ? config->probe.run(config->probe.context, siso->decoder, frame, request)
                          : fc_decoder_run(siso->decoder, request);
    frame->decodings++;

    if (is_soft && pass.gives_priors)
        fc_priors_from_odds(&siso->demapper, odds, frame->priors);
    received.priors = frame->priors;
    if (pass.guess == FC_GUESS_MOMENTS)
        fc_simd(fc_posterior)(&siso->demapper, received, frame->guess, frame->variances);
    else if (is_soft)
        fc_simd(fc_soft_map)(&siso->demapper, odds, frame->guess, frame->count);
    return is_done;
}
