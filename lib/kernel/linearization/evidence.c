// SPDX-License-Identifier: GPL-3.0-or-later
#include "linearization/evidence.h"

#include "dsp/linear_system.h"

#include <gsl/gsl_cblas.h>
#include <math.h>
#include <string.h>

enum { SIDE = FC_UNKNOWNS + 1, CURVE = 2 * FC_SPLINES };

/// The prior, as standard deviations. From one spline to the next, a compressing gain changes its
/// slope by about BEND. It is an even function of the amplitude, so it starts level.
static const double BEND = 0.05, FIRST_SLOPE = 0.02, GAIN = 1, TAP = 0.3;

fc_hammerstein fc_flat_hammerstein(void)
{
    fc_hammerstein wire = { .is_flat = true };
    for (size_t k = 0; k < FC_SPLINES; k++)
        wire.weights[k] = 1;
    return wire;
}

static void multiply(const double (*sums)[SIDE], const double* vector, double* product)
{
    cblas_dgemv(CblasRowMajor, CblasNoTrans, SIDE, SIDE, 1, *sums, SIDE, vector, 1, 0, product, 1);
}

static double form(const double (*sums)[SIDE], const double* left, const double* right)
{
    double product[SIDE];
    multiply(sums, right, product);
    return cblas_ddot(SIDE, left, 1, product, 1);
}

static void vector_of(const fc_hammerstein* model, double* vector)
{
    memcpy(vector, model->weights, sizeof model->weights);
    vector[FC_UNKNOWNS] = -1;
}

static size_t rate_in(const fc_evidence* evidence, const fc_hammerstein* model)
{
    return model->rate < evidence->rates ? model->rate : 0;
}

double fc_chi_square(const fc_evidence* evidence, const fc_hammerstein* model)
{
    double vector[SIDE];
    vector_of(model, vector);
    return form(evidence->sums[rate_in(evidence, model)], vector, vector);
}

/// Adds weight * |a difference of three splines in a row|^2, from each of the first `count` on.
static void
penalize(double (*matrix)[FC_UNKNOWNS], const double* difference, size_t count, double weight)
{
    for (size_t first = 0; first < 2 * count; first++)
        for (size_t i = 0; i < 3; i++)
            for (size_t j = 0; j < 3; j++)
                matrix[first + 2 * i][first + 2 * j] += weight * difference[i] * difference[j];
}

static fc_hammerstein
solve(const fc_evidence* evidence, size_t rate, const fc_hammerstein* prior, fc_parts parts)
{
    // A part that is left out is held by a penalty that outweighs the evidence.
    double rigid = 1;
    for (size_t i = 0; i < FC_UNKNOWNS; i++)
        rigid += 1e6 * fabs(evidence->sums[rate][i][i]);
    double matrix[FC_UNKNOWNS][FC_UNKNOWNS], vector[SIDE];
    vector_of(prior, vector);
    for (size_t i = 0; i < FC_UNKNOWNS; i++) {
        const double ridge = pow(i < CURVE ? GAIN : TAP, -2);
        memcpy(matrix[i], evidence->sums[rate][i], sizeof matrix[i]);
        matrix[i][i] += i < CURVE || parts.has_filter ? ridge : rigid;
        vector[i] = evidence->sums[rate][i][FC_UNKNOWNS] + ridge * vector[i];
    }
    const double level = parts.has_curve ? 0 : rigid;
    penalize(matrix, (const double[]){ 1, -2, 1 }, FC_SPLINES - 2, level + pow(BEND, -2));
    penalize(matrix, (const double[]){ 1, 0, -1 }, 1, level + pow(FIRST_SLOPE, -2));
    fc_solve_real(*matrix, vector, FC_UNKNOWNS);
    fc_hammerstein fit = { .rate = rate, .is_flat = !parts.has_curve };
    memcpy(fit.weights, vector, (parts.has_filter ? FC_UNKNOWNS : CURVE) * sizeof *vector);
    for (size_t k = 0; fit.is_flat && k < FC_SPLINES; k++)
        fit.weights[k] = fit.weights[FC_SPLINES / 3];
    return fit;
}

fc_hammerstein
fc_fit_parts(const fc_evidence* evidence, const fc_hammerstein* prior, fc_parts parts)
{
    fc_hammerstein best = solve(evidence, 0, prior, parts);
    for (size_t rate = 1; parts.has_curve && rate < evidence->rates; rate++) {
        const fc_hammerstein other = solve(evidence, rate, prior, parts);
        if (fc_chi_square(evidence, &other) < fc_chi_square(evidence, &best))
            best = other;
    }
    return best;
}

fc_hammerstein fc_best_fit(const fc_evidence* evidence, const fc_hammerstein* prior)
{
    return fc_fit_parts(evidence, prior, (fc_parts){ true, true });
}

double fc_excess(const fc_evidence* evidence,
                 const fc_hammerstein* other,
                 const fc_hammerstein* fit,
                 double share)
{
    return fc_chi_square(evidence, other) - fc_chi_square(evidence, fit) -
           share * evidence->dimensions;
}

void fc_evidence_scale(fc_evidence* evidence, double factor)
{
    for (size_t rate = 0; rate < evidence->rates; rate++)
        cblas_dscal(SIDE * SIDE, factor, *evidence->sums[rate], 1);
    evidence->dimensions *= factor;
}

void fc_evidence_add(fc_evidence* evidence, double kept, const fc_evidence* other)
{
    for (size_t rate = 0; rate < FC_CURVE_RATES; rate++)
        for (size_t i = 0; i < SIDE; i++)
            for (size_t j = 0; j < SIDE; j++)
                evidence->sums[rate][i][j] = kept * evidence->sums[rate][i][j] +
                                             other->sums[rate < other->rates ? rate : 0][i][j];
    evidence->rates = fc_max(evidence->rates, other->rates);
    evidence->dimensions = kept * evidence->dimensions + other->dimensions;
}

/// out = left * right, with `left` transposed or not.
static void
product_of(enum CBLAS_TRANSPOSE transposed, const double* left, const double* right, double* out)
{
    cblas_dgemm(CblasRowMajor,
                transposed,
                CblasNoTrans,
                SIDE,
                SIDE,
                SIDE,
                1,
                left,
                SIDE,
                right,
                SIDE,
                0,
                out,
                SIDE);
}

/// The old v is `change` times the new.
static void change_unknowns(fc_evidence* evidence, const double* change)
{
    double half[SIDE][SIDE];
    for (size_t rate = 0; rate < evidence->rates; rate++) {
        product_of(CblasNoTrans, *evidence->sums[rate], change, *half);
        product_of(CblasTrans, change, *half, *evidence->sums[rate]);
    }
}

void fc_evidence_substitute(fc_evidence* evidence,
                            const fc_hammerstein* origin,
                            double complex gain)
{
    double change[SIDE][SIDE] = { [FC_UNKNOWNS][FC_UNKNOWNS] = 1 };
    for (size_t k = 0, i = 0; k < FC_WEIGHTS; k++, i += 2) {
        const double complex factor = k < FC_SPLINES ? gain : 1;
        change[i][i] = change[i + 1][i + 1] = creal(factor);
        change[i + 1][i] = cimag(factor);
        change[i][i + 1] = -cimag(factor);
        change[i][FC_UNKNOWNS] = creal(factor * origin->weights[k]);
        change[i + 1][FC_UNKNOWNS] = cimag(factor * origin->weights[k]);
    }
    change_unknowns(evidence, *change);
}

// Each weight's difference from the model's is projected: onto that weight, or across it.
void fc_evidence_restrict(fc_evidence* evidence, const fc_hammerstein* model, fc_aspect aspect)
{
    double change[SIDE][SIDE] = { [FC_UNKNOWNS][FC_UNKNOWNS] = 1 }, own[SIDE];
    vector_of(model, own);
    for (size_t i = 0; i < FC_UNKNOWNS; i++) {
        const size_t real = i - i % 2;
        const double power = own[real] * own[real] + own[real + 1] * own[real + 1];
        change[i][FC_UNKNOWNS] = -own[i];
        for (size_t j = real; j < real + 2; j++) {
            const double onto = i < CURVE && power > 0 ? own[i] * own[j] / power : 0;
            change[i][j] = aspect == FC_MAGNITUDES ? onto : (i == j) - onto;
            change[i][FC_UNKNOWNS] += change[i][j] * own[j];
        }
    }
    change_unknowns(evidence, *change);
}

/// How the unknowns move with the real (0) or the imaginary part (1) of a factor on the curve.
static void direction_of(const fc_hammerstein* model, size_t part, double* direction)
{
    fc_hammerstein moved = { 0 };
    for (size_t k = 0; k < FC_SPLINES; k++)
        moved.weights[k] = (part ? I : 1) * model->weights[k];
    vector_of(&moved, direction);
    direction[FC_UNKNOWNS] = 0;
}

// The two directions are orthogonal, in SMT nearly.
double complex fc_best_gain(const fc_evidence* evidence, const fc_hammerstein* model)
{
    const double(*sums)[SIDE] = evidence->sums[rate_in(evidence, model)];
    double vector[SIDE], direction[SIDE], steps[2];
    vector_of(model, vector);
    for (size_t part = 0; part < 2; part++) {
        direction_of(model, part, direction);
        steps[part] = -form(sums, direction, vector) / form(sums, direction, direction);
    }
    return 1 + steps[0] + I * steps[1];
}

// The Schur complement, one direction at a time.
void fc_forget_gain(fc_evidence* evidence, const fc_hammerstein* model)
{
    for (size_t i = 0; i < 2 * evidence->rates; i++) {
        double direction[SIDE], row[SIDE], *sums = *evidence->sums[i / 2];
        direction_of(model, i % 2, direction);
        multiply((const double(*)[SIDE])sums, direction, row);
        const double energy = cblas_ddot(SIDE, direction, 1, row, 1);
        cblas_dger(CblasRowMajor, SIDE, SIDE, -1 / energy, row, 1, row, 1, sums, SIDE);
    }
}
