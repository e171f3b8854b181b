// SPDX-License-Identifier: GPL-3.0-or-later
// From noisy points to the odds of their bits, and from odds back to soft points (Kollár and
// Horváth 2012, eq. 16, 17 and 20; max-log is eq. 16 of Caus and others 2013).
//
// Soft bits lie in planes, one for each bit of a label, so that a vector holds the same bit of
// neighboring points.
#pragma once

#include "dsp/odds.h"
#include "mapping/constellation.h"

typedef enum { FC_EXACT, FC_MAX_LOG } fc_demapping;
const char* fc_demapping_name(size_t index);

/// Where both axes carry their own half of the label on the same levels, as in Gray QAM, each axis
/// is decided alone, among its levels. Otherwise a decision is among all the points.
typedef struct {
    bool splits;
    float half_distance; ///< Between the levels of Gray QAM; 0 for any other constellation.
    bool gives_llrs;     ///< Whether fc_demap() writes those in place of odds. Its user sets this.
    size_t label_bits;
    size_t stride;    ///< Floats from one plane to the next.
    size_t llr_count; ///< Floats in all planes, padding included.
    float real[FC_MAX_POINTS];
    float imaginary[FC_MAX_POINTS];
} fc_demapper;

static inline bool fc_is_gray_qam(const fc_demapper* demapper)
{
    return demapper->half_distance > 0;
}

static inline bool fc_is_gray_16qam(const fc_demapper* demapper)
{
    return fc_is_gray_qam(demapper) && demapper->label_bits == 4;
}

/// For up to `most` points a call.
void fc_demapper_init(fc_demapper* demapper, const fc_constellation* constellation, size_t most);

/// Points of unit gain in Gaussian noise. One that is not finite counts as erased.
typedef struct {
    const fc_complex* points;
    const float* precisions; ///< For each point, 1 over its complex noise power; 0 erases it.
    const float* priors;     ///< In planes, as the functions below leave them; or NULL.
    size_t count;
} fc_observation;

/// A prior counts as no surer than this LLR, or these odds, which are its exponential.
#define FC_MAX_PRIOR 24.0F
#define FC_MAX_PRIOR_ODDS 2.6489122e10F

/// Priors are odds for Gray QAM. Elsewhere their products could leave the range of a float, so
/// there they are LLRs. The second function works in place.
void fc_priors_from_odds(const fc_demapper* demapper, const float* odds, float* priors);
void fc_priors_from_llrs(const fc_demapper* demapper, float* priors);

/// Writes extrinsic odds: a bit's own prior is left out.
FC_DECLARE_LOOP(void,
                fc_demap,
                const fc_demapper* demapper,
                fc_demapping demapping,
                fc_observation received,
                float* odds);

/// The mean and the variance (of both axes together) of each sent point, given the observation.
FC_DECLARE_LOOP(void,
                fc_posterior,
                const fc_demapper* demapper,
                fc_observation received,
                fc_complex* means,
                float* variances);

/// The mean of each point, given the odds of independent bits.
FC_DECLARE_LOOP(void,
                fc_soft_map,
                const fc_demapper* demapper,
                const float* odds,
                fc_complex* means,
                size_t count);

/// The label of each point, by the likelier value of each bit.
FC_DECLARE_LOOP(void,
                fc_decide,
                const fc_demapper* demapper,
                const float* odds,
                uint16_t* labels,
                size_t count);

/// Variances count as no smaller than this, so that the demapper cannot overflow.
#define FC_LEAST_VARIANCE 1e-9F

static inline float fc_precision(float variance)
{
    return 1 / (variance > FC_LEAST_VARIANCE ? variance : FC_LEAST_VARIANCE);
}
