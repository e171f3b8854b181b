// SPDX-License-Identifier: GPL-3.0-or-later
// Demapping of Gray QAM of any size, by folding each axis.
#pragma once

#include "mapping/demapper.h"

/// These two are fc_demap and fc_posterior for a demapper of such a constellation.
FC_DECLARE_LOOP(void,
                fc_folded_demap,
                const fc_demapper* demapper,
                fc_demapping demapping,
                fc_observation received,
                float* odds);
FC_DECLARE_LOOP(void,
                fc_folded_posterior,
                const fc_demapper* demapper,
                fc_observation received,
                fc_complex* means,
                float* variances);
