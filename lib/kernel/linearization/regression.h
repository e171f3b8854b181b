// SPDX-License-Identifier: GPL-3.0-or-later
// Least squares for a memory polynomial: the normal equations, summed block by block. Each model
// of a smaller size is solved from a part of the same sums.
#pragma once

#include "amplifier/polynomial.h"
#include "linearization/band.h"

#define FC_REGRESSION_BLOCK 512
#define FC_REGRESSION_TERMS 28

/// The first so many terms of a list that starts with those which matter most, and the taps up to
/// a delay either way.
typedef struct {
    size_t terms;
    int tap_reach;
} fc_model_size;

typedef struct fc_regression fc_regression;

/// For up to so many terms. Errors count only within `seen`.
fc_regression* fc_regression_create(fc_pool* pool, size_t terms, float max_input, fc_band seen);

/// Adds a block. `in` has the context that a polynomial needs, and both are finite.
void fc_regression_add(fc_regression* regression, const fc_complex* in, const fc_complex* out);

/// Adds the blocks of another that was made alike.
void fc_regression_merge(fc_regression* regression, const fc_regression* other);

/// Writes the model's taps, terms and `max_input`. The ridge is relative to the input's energy.
/// Fails where the equations have no solution.
bool fc_regression_solve(fc_regression* regression,
                         fc_model_size size,
                         double ridge,
                         fbmcclip_amplifier_model* model);

/// The energy of such a model's error on these blocks at the best gain, over that of their output.
double fc_regression_error(const fc_regression* regression, const fbmcclip_amplifier_model* model);

/// Solves normal equations in place, for no more unknowns than a regression has. Fails where they
/// are singular.
bool fc_solve(double _Complex* matrix, double _Complex* vector, size_t count);

/// An even number of columns, each a block of real parts and one of imaginary ones.
typedef struct {
    float* values;
    size_t count;
    size_t rows; ///< In use; a multiple of FC_MAX_WIDTH.
} fc_regressors;

/// Adds conj(column i) . column j to the real and the imaginary part at sums[2 * (i * count + j)],
/// for each j up to i.
FC_DECLARE_LOOP(void, fc_add_gram, fc_regressors columns, double* sums);
