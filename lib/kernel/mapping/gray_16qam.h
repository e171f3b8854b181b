// SPDX-License-Identifier: GPL-3.0-or-later
// Exact demapping of Gray 16-QAM, in which an axis needs only two exponentials.
#pragma once

#include "mapping/demapper.h"

/// These two are fc_demap and fc_posterior for a demapper of that constellation.
FC_DECLARE_LOOP(
    void, fc_gray_demap, const fc_demapper* demapper, fc_observation received, float* odds);
FC_DECLARE_LOOP(void,
                fc_gray_posterior,
                const fc_demapper* demapper,
                fc_observation received,
                fc_complex* means,
                float* variances);

/// Without priors, straight to LLRs in the order of the stream.
FC_DECLARE_LOOP(
    void, fc_gray_llrs, const fc_demapper* demapper, fc_observation received, float* llrs);
