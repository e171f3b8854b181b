// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/images.h"

#include "dsp/correlation.h"

#include <math.h>

/// 1 over the variance of a factor before any sample: an image is expected 20 dB down.
static const double PRIOR = 100;

void fc_fit_images(fc_image_fit* fit, fc_image_evidence evidence, double kept, fc_complex* factors)
{
    const size_t count = evidence.count;
    const fc_correlation both = fc_correlation_of(evidence.images[1], evidence.images[0], count);
    double complex gradients[2];
    double noise = 0;
    for (size_t i = 0; i < 2; i++) {
        const fc_correlation match =
            fc_correlation_of(evidence.residual, evidence.images[i], count);
        noise = match.energy_a / (double)count;
        gradients[i] = fc_cross_of(match) / noise - (1 - kept) * PRIOR * factors[i];
    }
    if (!isnormal(noise) || !isfinite(both.energy_a + both.energy_b))
        return;
    fit->information[0] = kept * fit->information[0] + both.energy_b / noise;
    fit->information[1] = kept * fit->information[1] + both.energy_a / noise;
    fit->coupling = kept * fit->coupling + fc_cross_of(both) / noise;

    const double first = fit->information[0] + PRIOR, second = fit->information[1] + PRIOR;
    const double complex coupling = fit->coupling;
    const double determinant = first * second - creal(coupling * conj(coupling));
    if (!(determinant > 0))
        return;
    factors[0] += (fc_complex)((second * gradients[0] - coupling * gradients[1]) / determinant);
    factors[1] +=
        (fc_complex)((first * gradients[1] - conj(coupling) * gradients[0]) / determinant);
}
