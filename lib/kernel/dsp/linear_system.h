// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/base.h"

#define FC_MAX_REAL_UNKNOWNS 32

/// Solves real equations in place, without allocating. The matrix is stored row by row.
void fc_solve_real(double* matrix, double* vector, size_t count);
