// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/equivalent.h"

#include "dsp/correlation.h"
#include "dsp/linear_system.h"
#include "reduction/clip_filter.h"

#include <math.h>
#include <string.h>

/// The curve's output is straight between these amplitudes, each a share of the level plus a share
/// of the RMS. Several rounds bend it most just above the level, where it then falls.
static const struct {
    float of_level, of_rms;
} KNOTS[] = { { 0, 0 },     { 0.35F, 0 }, { 0.6F, 0 },  { 0.8F, 0 }, { 1, 0 },
              { 1, 0.12F }, { 1, 0.25F }, { 1, 0.45F }, { 1, 0.7F }, { 1, 1.1F } };

/// Beyond this many times the RMS over the level, the fit has seen no sample, and the output stays.
static const float REACH = 3;

/// Each knot adds a slope, and with AM/PM an imaginary one. SMT's analysis keeps real parts, so
/// that is a term of its own.
enum { MOST_TERMS = 2 * FC_COUNT(KNOTS), POINTS = 1 << 15 };

/// Keeps the curve straight at a knot that too few samples pass.
static const double RIDGE = 1e-7;

struct fc_equivalent_fitter {
    const fc_model* model;
    fc_amplifier* curve;
    fc_reducer* round; ///< Through the curve.
    size_t symbols, count;
    fc_complex* sent;    ///< One symbol.
    fc_complex* outputs; ///< Of the chain, and then of each term; `count` points each.
    fc_complex* gains;
};

bool fc_is_one_curve(const fc_model_config* config)
{
    const fc_reduction* reduction = config->reduction.type;
    const size_t rounds = reduction->has_rounds ? config->reduction.rounds : reduction->distorts;
    return rounds + config->has_amplifier <= 1 && (!config->has_memory || config->linearizes);
}

fc_equivalent_fitter* fc_equivalent_fitter_create(fc_pool* pool, const fc_model* model)
{
    const fc_waveform_config rate = fc_clipped_waveform(&model->config);
    const size_t symbols = fc_divide_up(POINTS, rate.carriers), count = symbols * rate.carriers;
    fc_amplifier* curve = FC_NEW(pool, fc_amplifier, 1);
    fc_cascade stages = fc_cascade_on(fc_geometry_of(&rate));
    fc_cascade_add(&stages, fc_amplifier_stage_create(pool, curve));
    const fc_equivalent_fitter self = {
        .model = model,
        .curve = curve,
        .round = fc_round_create(pool, fc_waveform_create(pool, &rate), rate.carriers, stages),
        .symbols = symbols,
        .count = count,
        .sent = FC_NEW(pool, fc_complex, rate.carriers),
        .outputs = FC_NEW(pool, fc_complex, (1 + MOST_TERMS) * count),
        .gains = FC_NEW(pool, fc_complex, FC_PIECES + 1),
    };
    return FC_KEEP(pool, self);
}

static void set_curve(const fc_equivalent_fitter* self, float ratio, const double* weights)
{
    for (size_t piece = 0; piece <= FC_PIECES; piece++) {
        const float amplitude = ratio * fc_piece_amplitude(piece);
        fc_complex output = 0;
        for (size_t i = 0; i < FC_COUNT(KNOTS); i++) {
            const float knot = KNOTS[i].of_level * ratio + KNOTS[i].of_rms;
            const fc_complex slope = (float)weights[i] + I * (float)weights[FC_COUNT(KNOTS) + i];
            output += slope * fmaxf(fminf(amplitude, ratio + REACH) - knot, 0);
        }
        self->gains[piece] = output / amplitude;
    }
    fc_amplifier_tabulate(self->curve, self->gains);
}

/// What a reducer makes of the seeded symbols from `first` on, with neighbors on both sides.
static void collect(const fc_equivalent_fitter* self,
                    fc_reducer* reducer,
                    fc_levels levels,
                    size_t first,
                    fc_complex* out)
{
    const size_t carriers = self->model->config.waveform.carriers, due = first + reducer->delay;
    reducer->reset(reducer, first - reducer->delay);
    for (size_t symbol = first - reducer->delay; symbol < due + self->symbols; symbol++) {
        fc_calibration_points(self->model, symbol, self->sent);
        const fc_symbol done = reducer->step(reducer, (fc_symbol){ self->sent, levels });
        if (symbol >= due)
            memcpy(out + (symbol - due) * carriers, done.points, carriers * sizeof *out);
    }
}

static double mean_product(const fc_equivalent_fitter* self, size_t a, size_t b)
{
    const size_t count = self->count;
    return fc_correlation_of(self->outputs + a * count, self->outputs + b * count, count)
               .cross_real /
           (double)count;
}

/// The power of what the weighted terms leave of the chain's points, which it overwrites.
static float residual_of(const fc_equivalent_fitter* self, const double* weights, size_t terms)
{
    for (size_t i = 0; i < terms; i++)
        fc_simd(fc_add_scaled)(self->outputs + (1 + i) * self->count,
                               (fc_complex)-weights[i],
                               self->outputs,
                               self->count);
    return (float)mean_product(self, 0, 0);
}

fc_equivalent fc_fit_equivalent(fc_equivalent_fitter* fitter, fc_replay* replay, fc_levels levels)
{
    const fc_amplifier* amplifier = fitter->model->overall;
    const size_t terms = amplifier && amplifier->has_am_pm ? MOST_TERMS : FC_COUNT(KNOTS);
    const size_t first = fc_max(replay->chain->delay, fitter->round->delay);
    const float ratio =
        fminf(fc_clip_ratio(fitter->model, levels), amplifier ? levels.saturation_ratio : INFINITY);
    collect(fitter, replay->chain, levels, first, fitter->outputs);

    double matrix[MOST_TERMS * MOST_TERMS], weights[MOST_TERMS] = { 0 };
    for (size_t i = 0; i < terms; i++) {
        double alone[MOST_TERMS] = { 0 };
        alone[i] = 1;
        set_curve(fitter, ratio, alone);
        collect(fitter,
                fitter->round,
                (fc_levels){ .saturation_ratio = ratio },
                first,
                fitter->outputs + (1 + i) * fitter->count);
        weights[i] = mean_product(fitter, 1 + i, 0);
        for (size_t j = 0; j <= i; j++)
            matrix[i * terms + j] = matrix[j * terms + i] =
                mean_product(fitter, 1 + i, 1 + j) + (i == j ? RIDGE : 0);
    }
    fc_solve_real(matrix, weights, terms);
    set_curve(fitter, ratio, weights);
    return (fc_equivalent){ fitter->curve, ratio, residual_of(fitter, weights, terms) };
}
