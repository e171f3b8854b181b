// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/siso.h"

#include "dsp/planes.h"

struct fc_siso {
    fc_siso_config config;
    const fc_constellation* constellation;
    fc_frame_shape shape;
    fc_demapper demapper;
    fc_decoder** decoders;            ///< By the symbols that a frame is short of the shape.
    fc_variance_estimator* estimator; ///< NULL unless the variances come from decisions.

    /// With pilots, room for the data cells in a row.
    struct {
        fc_complex *points, *means;
        float *precisions, *variances;
    } data;
};

fc_siso* fc_siso_create(fc_pool* pool,
                        const fc_siso_config* config,
                        const fc_constellation* constellation,
                        fc_frame_shape shape)
{
    const size_t sizes = config->shorter ? shape.symbols : 1;
    const size_t room = config->pilots.count > 0 ? shape.points : 0;
    fc_siso self = {
        *config,
        constellation,
        shape,
        .decoders = FC_NEW(pool, fc_decoder*, sizes),
        .data = { FC_NEW(pool, fc_complex, room),
                  FC_NEW(pool, fc_complex, room),
                  FC_NEW(pool, float, room),
                  FC_NEW(pool, float, room) },
    };
    fc_decoding decoding = config->decoding;
    if (config->variance >= FC_VARIANCE_DDM)
        self.estimator = fc_variance_estimator_create(
            pool, constellation, shape, &config->code, config->variance, &decoding);
    for (size_t i = 0; i < sizes; i++) {
        const fc_code_config* code = i > 0 ? &config->shorter[sizes - 1 - i] : &config->code;
        fc_decoder* decoder = fc_decoder_create(pool, code, decoding);
        if (fc_pool_failed(pool))
            return NULL;
        fc_decoder_set_check(decoder, config->check);
        self.decoders[i] = decoder;
    }
    fc_demapper_init(&self.demapper, constellation, shape.points);
    return FC_KEEP(pool, self);
}

bool fc_siso_has_checks(const fc_siso* siso) { return fc_decoder_has_checks(siso->decoders[0]); }

static fc_cells cells_of(const fc_siso* self, const fc_frame* frame)
{
    return (fc_cells){
        &self->config.pilots, self->shape.carriers, frame->symbols, frame->first_symbol
    };
}

/// What the frame's data cells have received. The demapper's planes are then laid out for them.
static fc_observation data_of(fc_siso* self, const fc_frame* frame, fc_observation received)
{
    const fc_cells cells = cells_of(self, frame);
    const size_t count = fc_data_cells(cells);
    self->demapper.stride = fc_plane_stride(count);
    self->demapper.llr_count = self->demapper.label_bits * self->demapper.stride;
    if (count == received.count)
        return received;
    fc_gather_data(cells, received.points, self->data.points, sizeof *received.points);
    fc_gather_data(cells, received.precisions, self->data.precisions, sizeof *received.precisions);
    return (fc_observation){ self->data.points, self->data.precisions, received.priors, count };
}

static void scatter_means(const fc_siso* self, const fc_frame* frame, fc_complex* means)
{
    fc_scatter_data(cells_of(self, frame), self->data.means, means, sizeof *means);
    fc_place_pilots(cells_of(self, frame), means);
}

static void find_moments(const fc_siso* self,
                         const fc_frame* frame,
                         fc_observation data,
                         fc_complex* means,
                         float* variances)
{
    if (data.count == frame->count) {
        fc_simd(fc_posterior)(&self->demapper, data, means, variances);
        return;
    }
    fc_simd(fc_posterior)(&self->demapper, data, self->data.means, self->data.variances);
    scatter_means(self, frame, means);
    fc_scatter_data(cells_of(self, frame), self->data.variances, variances, sizeof *variances);
}

void fc_siso_posterior(fc_siso* siso,
                       const fc_frame* frame,
                       fc_observation received,
                       fc_complex* means,
                       float* variances)
{
    find_moments(siso, frame, data_of(siso, frame, received), means, variances);
}

static void guess_softly(const fc_siso* self, fc_frame* frame, const float* odds, size_t count)
{
    const bool has_pilots = count < frame->count;
    fc_simd(fc_soft_map)(
        &self->demapper, odds, has_pilots ? self->data.means : frame->guess, count);
    if (has_pilots)
        scatter_means(self, frame, frame->guess);
}

// Max-log odds favor the bits of the nearest point.
static void guess_nearest(const fc_siso* self,
                          fc_frame* frame,
                          const fc_demapper* demapper,
                          fc_observation received)
{
    float* odds = fc_decoder_odds(self->decoders[0]);
    fc_simd(fc_demap)(demapper, FC_MAX_LOG, received, odds);
    fc_simd(fc_decide)(demapper, odds, frame->labels, frame->count);
    for (size_t i = 0; i < frame->count; i++)
        frame->guess[i] = self->constellation->points[frame->labels[i]];
}

bool fc_siso_run(fc_siso* siso, fc_frame* frame, fc_siso_pass pass, uint8_t* bits)
{
    const fc_siso_config* config = &siso->config;
    const fc_demapper* demapper = pass.demapper ? pass.demapper : &siso->demapper;
    const fc_observation all = {
        pass.points, pass.precisions, pass.takes_priors ? frame->priors : NULL, frame->count
    };
    fc_observation received = data_of(siso, frame, all);
    if (frame->is_fragment) {
        find_moments(siso, frame, received, frame->guess, frame->variances);
        return false;
    }
    if (pass.guess == FC_GUESS_NEAREST)
        guess_nearest(siso, frame, demapper, received);
    const bool is_soft = pass.guess != FC_GUESS_NEAREST && pass.guess != FC_NO_GUESS;
    if (!is_soft && !bits)
        return false;

    if (siso->estimator)
        fc_variance_estimate(
            siso->estimator, frame, config->demapping, pass.points, pass.precisions);
    fc_decoder* decoder = siso->decoders[siso->shape.symbols - frame->symbols];
    float* odds = fc_decoder_odds(decoder);
    fc_simd(fc_demap)(demapper, config->demapping, received, odds);
    const fc_feedback kind = pass.guess == FC_GUESS_SOFTLY     ? config->feedback
                             : pass.guess == FC_GUESS_SURVIVOR ? FC_SURVIVOR
                                                               : FC_EXTRINSIC;
    const fc_request request = { is_soft ? &kind : NULL, bits, pass.resumes, pass.is_interim };
    const bool is_done = config->probe.run
                             ? config->probe.run(config->probe.context, decoder, frame, request)
                             : fc_decoder_run(decoder, request);
    frame->decodings++;

    if (is_soft && pass.gives_priors)
        fc_priors_from_odds(&siso->demapper, odds, frame->priors);
    received.priors = frame->priors;
    if (pass.guess == FC_GUESS_MOMENTS)
        find_moments(siso, frame, received, frame->guess, frame->variances);
    else if (is_soft)
        guess_softly(siso, frame, odds, received.count);
    return is_done;
}
