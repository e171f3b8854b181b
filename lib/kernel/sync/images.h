// SPDX-License-Identifier: GPL-3.0-or-later
// Fits the IQ images of both radios, by recursive least squares. They are fitted together, as they
// look alike until the frequency offset has turned one against the other.
#pragma once

#include "base/base.h"

/// The sender's image and the receiver's, in this order.
typedef struct {
    double information[2];    ///< The diagonal of the inverse of their covariance,
    double _Complex coupling; ///< and its upper corner.
} fc_image_fit;

/// What each image would add to the samples at a factor of 1, and what the fit has left of those.
typedef struct {
    const fc_complex* images[2];
    const fc_complex* residual;
    size_t count;
} fc_image_evidence;

/// Moves the two factors. What it had learned before counts `kept` times.
void fc_fit_images(fc_image_fit* fit, fc_image_evidence evidence, double kept, fc_complex* factors);
