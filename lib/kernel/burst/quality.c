// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/quality.h"

#include <math.h>

/// Carriers that are looked at, at most. Their stride takes them from all of the frame's symbols.
enum { SAMPLED = 64 };

/// The share by which a symbol's distortion may be above its mean, as it comes from few peaks.
static const double CHANCE = 0.5;

/// A code can mend a frame in which a few samples are so large that the sums overflow.
static const fc_quality WORST = { .evm_percent = 1e6, .margin_db = -80 };

/// In bits. It follows Shannon's formula until the constellation's size ends that, and is close
/// enough to the true one for comparing two channels.
static double capacity(double snr, double points) { return log2((1 + snr) / (1 + snr / points)); }

// The noise is raised until the carriers carry as much as they do at the mode's threshold without
// echoes. Two Newton steps from their geometric mean find that.
static double margin_of(const double* snrs, size_t count, const fc_mode* mode)
{
    const double points = (double)(1U << mode->label_bits),
                 threshold = pow(10, mode->threshold_db / 10);
    double log_margin = 0;
    for (size_t i = 0; i < count; i++)
        log_margin += log(snrs[i] / threshold) / (double)count;
    for (int step = 0; step < 2; step++) {
        const double scale = exp(-log_margin);
        double excess = -(double)count * capacity(threshold, points), slope = 0;
        for (size_t i = 0; i < count; i++) {
            const double snr = scale * snrs[i];
            excess += capacity(snr, points);
            slope += (snr / (1 + snr) - snr / (points + snr)) / log(2);
        }
        log_margin += fmax(fmin(excess / slope, 1), -1);
    }
    return 10 * log_margin / log(10);
}

fc_quality fc_quality_of(const fc_frame* frame, const fc_complex* sent, const fc_mode* mode)
{
    const fc_frame_error sums = fc_simd(fc_weigh_errors)(frame, sent);
    fc_quality quality = { fmin(100 * sqrtf(sums.error / sums.signal), WORST.evm_percent) };
    if (!mode)
        return quality;

    // What the error has beyond the distortion, the noise and chance adds to the noise.
    const double power = fc_norm(frame->sent.gain) + frame->sent.distortion;
    const double expected = frame->sent.distortion + (double)frame->count / sums.weights;
    const double chance = 1 + CHANCE / sqrt((double)frame->symbols);
    const double unexpected = fmax(sums.error / sums.weights - chance * expected, 0);
    const size_t carriers = frame->count / frame->symbols, sampled = fc_min(carriers, SAMPLED);
    double snrs[SAMPLED];
    for (size_t i = 0; i < sampled; i++) {
        const size_t at = i % frame->symbols * carriers + i * carriers / sampled;
        snrs[i] = power / (frame->noise[at] + power * frame->leakage[at] + unexpected + 1e-6);
    }
    quality.margin_db = fmax(margin_of(snrs, sampled, mode), WORST.margin_db);
    return quality;
}
