// SPDX-License-Identifier: GPL-3.0-or-later
// What received points say about the sender's amplifier, as normal equations. The amplifier is a
// Hammerstein model: a static curve, and behind it a short filter. The unknowns are real, as SMT's
// analysis keeps real parts.
#pragma once

#include "amplifier/polynomial.h"

enum {
    FC_RESPONSE_TAPS = 2, ///< Besides the first. Enough for a tilt, a delay and a bow.
    FC_WEIGHTS = FC_SPLINES + FC_RESPONSE_TAPS,
    FC_UNKNOWNS = 2 * FC_WEIGHTS, ///< The real and the imaginary part of each weight.

    /// The curve acts on the link's samples, or on the signal at twice their rate.
    FC_CURVE_RATES = 2,
};

typedef struct {
    /// The curve's splines. Then the filter's later taps; the first makes their sum 1.
    double _Complex weights[FC_WEIGHTS];
    size_t rate; ///< 0 for the link's.
    bool is_flat;
} fc_hammerstein;

/// A wire.
fc_hammerstein fc_flat_hammerstein(void);

/// With v = (unknowns, -1), v' * sums * v is the squared error in units of the variance of one real
/// dimension: a chi-square.
typedef struct {
    double sums[FC_CURVE_RATES][FC_UNKNOWNS + 1][FC_UNKNOWNS + 1];
    size_t rates;      ///< That have sums.
    double dimensions; ///< Real ones of known points that would tell as much.
} fc_evidence;

double fc_chi_square(const fc_evidence* evidence, const fc_hammerstein* model);

/// The likeliest model whose curve is smooth. What the evidence leaves open is as in `prior`.
fc_hammerstein fc_best_fit(const fc_evidence* evidence, const fc_hammerstein* prior);

/// What a model has besides a gain.
typedef struct {
    bool has_curve, has_filter;
} fc_parts;

fc_hammerstein
fc_fit_parts(const fc_evidence* evidence, const fc_hammerstein* prior, fc_parts parts);

/// By how much `other` leaves more error than `fit`, beyond this share of it.
double fc_excess(const fc_evidence* evidence,
                 const fc_hammerstein* other,
                 const fc_hammerstein* fit,
                 double share);

/// evidence = kept * evidence + other
void fc_evidence_add(fc_evidence* evidence, double kept, const fc_evidence* other);

/// As if each point had this many times its precision.
void fc_evidence_scale(fc_evidence* evidence, double factor);

/// Changes the unknowns, so that the old ones are the new less `origin`, and the curve's then times
/// `gain`.
void fc_evidence_substitute(fc_evidence* evidence,
                            const fc_hammerstein* origin,
                            double _Complex gain);

/// The two ways in which a model can change.
typedef enum {
    FC_MAGNITUDES,        ///< Of the curve: its AM/AM.
    FC_PHASES_AND_FILTER, ///< All else.
} fc_aspect;

/// Leaves only what it says about one aspect of the changes to this model.
void fc_evidence_restrict(fc_evidence* evidence, const fc_hammerstein* model, fc_aspect aspect);

/// The factor on a model's curve that fits best.
double _Complex fc_best_gain(const fc_evidence* evidence, const fc_hammerstein* model);

/// Takes out what it says about that factor.
void fc_forget_gain(fc_evidence* evidence, const fc_hammerstein* model);
