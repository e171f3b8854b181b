// SPDX-License-Identifier: GPL-3.0-or-later
#include "linearization/regression.h"

#include "dsp/clipper.h"
#include "dsp/fft.h"
#include "dsp/sinc.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// The columns: the output, the taps, and each term's splines.
enum {
    BLOCK = FC_REGRESSION_BLOCK,
    OUTPUT = 0,
    FIRST_TAP = 1,
    FIRST_SPLINE = FIRST_TAP + FC_CONTEXT + 1,
    MOST_COLUMNS = FIRST_SPLINE + FC_REGRESSION_TERMS * FC_SPLINES
};

/// Half the width of the window's main lobe, in bins.
enum { LOBE = 2 };

/// The delays of the sample and of its envelope.
static const int8_t TERMS[FC_REGRESSION_TERMS][2] = {
    { 0, 0 },  { 1, 1 }, { -1, -1 }, { 0, 1 },  { 0, -1 },  { 2, 2 }, { 1, 0 },
    { -1, 0 }, { 1, 2 }, { 0, 2 },   { 3, 0 },  { -2, -2 }, { 2, 0 }, { 0, -2 },
    { 2, 1 },  { 3, 3 }, { 2, 3 },   { -2, 0 }, { 4, 4 },   { 1, 3 }, { 1, -1 },
    { 2, 4 },  { 6, 0 }, { -4, 0 },  { 0, 4 },  { 0, -4 },  { 0, 8 }, { 6, 6 },
};

struct fc_regression {
    size_t terms;
    float max_input;
    fc_regressors columns;
    double complex *sums, *matrix;
    const fc_fft* fft; ///< NULL if all the band is seen. Else the rows are bins, from this one on:
    int64_t first_bin;
    size_t bins;
    float window[BLOCK];
};

fc_regression* fc_regression_create(fc_pool* pool, size_t terms, float max_input, fc_band seen)
{
    const size_t count = fc_round_up(FIRST_SPLINE + terms * FC_SPLINES, 2);
    fc_regression self = {
        .terms = terms,
        .max_input = max_input,
        .columns = { FC_NEW(pool, float, (count * 2 * BLOCK)), count, BLOCK },
        .sums = FC_NEW(pool, double complex, (count * count)),
        .matrix = FC_NEW(pool, double complex, (count * count)),
    };
    if (seen.high - seen.low < 1) {
        self.fft = fc_fft_create_rough(pool, BLOCK, FC_FORWARD);
        self.first_bin = (int64_t)ceil(seen.low * BLOCK) + LOBE;
        self.bins = (size_t)fmax(floor(seen.high * BLOCK) - LOBE + 1 - (double)self.first_bin, 1);
        self.columns.rows = fc_round_up(self.bins, FC_MAX_WIDTH);
        for (size_t i = 0; i < BLOCK; i++)
            self.window[i] = (float)fc_hann(2 * ((double)i + 0.5) / BLOCK - 1);
    }
    return FC_KEEP(pool, self);
}

/// The column is the samples times the weights.
static void
set_column(fc_regression* self, size_t column, const fc_complex* samples, const float* weights)
{
    float* real = self->columns.values + column * 2 * BLOCK;
    if (!self->fft) {
        for (size_t i = 0; i < BLOCK; i++) {
            real[i] = crealf(samples[i]) * weights[i];
            real[BLOCK + i] = cimagf(samples[i]) * weights[i];
        }
        return;
    }
    for (size_t i = 0; i < BLOCK; i++)
        self->fft->in[i] = samples[i] * (weights[i] * self->window[i]);
    fc_fft_execute(self->fft);
    for (size_t i = 0; i < self->bins; i++) {
        const fc_complex bin = self->fft->out[fc_wrap(self->first_bin + (int64_t)i, BLOCK)];
        real[i] = crealf(bin);
        real[BLOCK + i] = cimagf(bin);
    }
}

void fc_regression_add(fc_regression* regression, const fc_complex* in, const fc_complex* out)
{
    const float unit = 1 / regression->max_input;
    fc_complex clipped[BLOCK + FC_CONTEXT];
    float splines[FC_SPLINES][BLOCK + FC_CONTEXT] = { 0 }, units[BLOCK];
    fc_simd(fc_clip)(in - FC_LOOKBACK, regression->max_input, clipped, FC_COUNT(clipped));
    for (size_t i = 0; i < FC_COUNT(clipped); i++) {
        float four[4];
        const size_t first = fc_splines_at(sqrtf(fc_norm(clipped[i])) * unit, four);
        for (size_t k = 0; k < 4; k++)
            splines[first + k][i] = four[k] * unit;
        units[i % BLOCK] = unit;
    }
    set_column(regression, OUTPUT, out, units);
    for (size_t i = 0; i <= FC_CONTEXT; i++)
        set_column(regression, FIRST_TAP + i, clipped + FC_CONTEXT - i, units);
    for (size_t i = 0; i < regression->terms * FC_SPLINES; i++) {
        const int8_t* delays = TERMS[i / FC_SPLINES];
        set_column(regression,
                   FIRST_SPLINE + i,
                   clipped + FC_LOOKBACK - delays[0],
                   splines[i % FC_SPLINES] + FC_LOOKBACK - delays[1]);
    }
    fc_simd(fc_add_gram)(regression->columns, (double*)regression->sums);
}

void fc_regression_merge(fc_regression* regression, const fc_regression* other)
{
    for (size_t i = 0; i < regression->columns.count * regression->columns.count; i++)
        regression->sums[i] += other->sums[i];
}

static double complex sum_at(const fc_regression* self, size_t row, size_t column)
{
    const size_t count = self->columns.count;
    return row >= column ? self->sums[row * count + column]
                         : conj(self->sums[column * count + row]);
}

static fc_complex* weight_of(fbmcclip_amplifier_model* model, size_t column)
{
    if (column < FIRST_SPLINE)
        return &model->taps[column - FIRST_TAP];
    return &model->terms[(column - FIRST_SPLINE) / FC_SPLINES]
                .gains[(column - FIRST_SPLINE) % FC_SPLINES];
}

// What the samples do not tell, the penalty decides. It grows with the delay, so the response is
// smooth at frequencies that were not sent. And it counts each gain's bending, so a curve goes on
// straight where there were no samples. The main term is not drawn toward 0.
static void add_penalty(double complex* matrix, const size_t* used, size_t count, double ridge)
{
    static const double BEND[] = { 1, -2, 1 };
    for (size_t i = 0; i < count; i++) {
        double complex* diagonal = matrix + i * count + i;
        if (used[i] < FIRST_SPLINE) {
            *diagonal += ridge * (1 + abs((int)used[i] - FIRST_TAP - FC_LOOKAHEAD));
            continue;
        }
        const size_t term = (used[i] - FIRST_SPLINE) / FC_SPLINES,
                     spline = (used[i] - FIRST_SPLINE) % FC_SPLINES;
        const double weight =
            ridge *
            (term == 0 ? 0.1 : 1 + abs(TERMS[term][0]) + abs(TERMS[term][1] - TERMS[term][0]));
        *diagonal += term == 0 ? 1e-4 * weight : weight;
        for (size_t k = 0; spline + 2 < FC_SPLINES && k < 9; k++)
            diagonal[k / 3 * count + k % 3] += weight * BEND[k / 3] * BEND[k % 3];
    }
}

// By LU, as GSL's Cholesky would abort on a matrix that rounding has made indefinite.
bool fc_solve(double complex* matrix, double complex* vector, size_t count)
{
    size_t order[MOST_COLUMNS];
    gsl_permutation permutation = { count, order };
    gsl_matrix_complex_view left = gsl_matrix_complex_view_array((double*)matrix, count, count);
    gsl_vector_complex_view right = gsl_vector_complex_view_array((double*)vector, count);
    int sign = 0;
    gsl_linalg_complex_LU_decomp(&left.matrix, &permutation, &sign);
    for (size_t i = 0; i < count; i++)
        if (!isnormal(cabs(matrix[i * count + i])))
            return false;
    gsl_linalg_complex_LU_svx(&left.matrix, &permutation, &right.vector);
    return true;
}

bool fc_regression_solve(fc_regression* regression,
                         fc_model_size size,
                         double ridge,
                         fbmcclip_amplifier_model* model)
{
    size_t used[MOST_COLUMNS], count = 0;
    for (size_t column = FIRST_TAP; column < FIRST_SPLINE + size.terms * FC_SPLINES; column++) {
        const int delay = (int)column - FIRST_TAP - FC_LOOKAHEAD;
        if (column >= FIRST_SPLINE || (delay != 0 && abs(delay) <= size.tap_reach))
            used[count++] = column;
    }
    double complex weights[MOST_COLUMNS];
    for (size_t i = 0; i < count; i++) {
        weights[i] = sum_at(regression, used[i], OUTPUT);
        for (size_t j = 0; j < count; j++)
            regression->matrix[i * count + j] = sum_at(regression, used[i], used[j]);
    }
    const double energy =
        creal(sum_at(regression, FIRST_TAP + FC_LOOKAHEAD, FIRST_TAP + FC_LOOKAHEAD));
    add_penalty(regression->matrix, used, count, ridge * energy);
    if (!isnormal(energy) || !fc_solve(regression->matrix, weights, count))
        return false;

    memset(model->taps, 0, sizeof model->taps);
    memset(model->terms, 0, sizeof model->terms);
    model->max_input = regression->max_input;
    model->term_count = size.terms;
    for (size_t i = 0; i < size.terms; i++)
        model->terms[i] = (fbmcclip_amplifier_term){ TERMS[i][0], TERMS[i][1] };
    for (size_t i = 0; i < count; i++)
        *weight_of(model, used[i]) = (fc_complex)weights[i];
    return true;
}

double fc_regression_error(const fc_regression* regression, const fbmcclip_amplifier_model* model)
{
    fbmcclip_amplifier_model own = *model;
    const size_t count = FIRST_SPLINE + model->term_count * FC_SPLINES;
    double complex cross = 0, energy = 0;
    for (size_t i = FIRST_TAP; i < count; i++) {
        const double complex weight = conj(*weight_of(&own, i));
        cross += weight * sum_at(regression, i, OUTPUT);
        for (size_t j = FIRST_TAP; j < count; j++)
            energy += weight * sum_at(regression, i, j) * *weight_of(&own, j);
    }
    const double error =
        1 - creal(cross * conj(cross) / (energy * sum_at(regression, OUTPUT, OUTPUT)));
    return isnan(error) ? 1 : error; // Silence on either side explains nothing.
}
