// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/linear_system.h"

#include <gsl/gsl_linalg.h>

// By QR, as GSL's LU allocates, and its Cholesky aborts where rounding goes against it.
void fc_solve_real(double* matrix, double* vector, size_t count)
{
    double reflections[FC_MAX_REAL_UNKNOWNS];
    gsl_matrix_view left = gsl_matrix_view_array(matrix, count, count);
    gsl_vector_view right = gsl_vector_view_array(vector, count);
    gsl_vector_view factors = gsl_vector_view_array(reflections, count);
    gsl_linalg_QR_decomp(&left.matrix, &factors.vector);
    gsl_linalg_QR_svx(&left.matrix, &factors.vector, &right.vector);
}
