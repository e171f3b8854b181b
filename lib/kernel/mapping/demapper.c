// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/demapper.h"

#include "base/settings.h"
#include "dsp/planes.h"

#include <math.h>

static const char* const DEMAPPINGS[] = { "exact", "max-log" };
FC_DEFINE_CHOICES(fc_demapping_name, DEMAPPINGS, DEMAPPINGS[index])

static bool splits_into_axes(const fc_constellation* constellation)
{
    if (constellation->bits % 2 != 0)
        return false;
    const fc_complex* points = constellation->points;
    const size_t side = (size_t)1 << (constellation->bits / 2);
    for (size_t x = 0; x < side; x++)
        for (size_t y = 0; y < side; y++)
            if (points[x * side + y] != cimagf(points[x]) + I * cimagf(points[y]))
                return false;
    return true;
}

/// 0 unless the levels are evenly spaced around 0, with Gray's labels from the lowest up.
static float gray_half_distance(const float* levels, size_t bits)
{
    const size_t side = (size_t)1 << bits;
    const float half_distance = levels[fc_gray_code(side / 2)];
    for (size_t i = 0; i < side; i++)
        if (fabsf(levels[fc_gray_code(i)] - ((float)(2 * i + 1) - (float)side) * half_distance) >
            1e-6F)
            return 0;
    return fmaxf(half_distance, 0);
}

void fc_demapper_init(fc_demapper* demapper, const fc_constellation* constellation, size_t most)
{
    const bool splits = splits_into_axes(constellation);
    demapper->splits = splits;
    demapper->gives_llrs = false;
    demapper->label_bits = constellation->bits;
    demapper->stride = fc_plane_stride(most);
    demapper->llr_count = demapper->label_bits * demapper->stride;
    for (size_t label = 0; label < (size_t)1 << (constellation->bits / (splits ? 2 : 1)); label++) {
        const fc_complex point = constellation->points[label];
        demapper->real[label] = splits ? cimagf(point) : crealf(point);
        demapper->imaginary[label] = splits ? 0 : cimagf(point);
    }
    demapper->half_distance =
        splits ? gray_half_distance(demapper->real, constellation->bits / 2) : 0;
}

void fc_priors_from_odds(const fc_demapper* demapper, const float* odds, float* priors)
{
    if (fc_is_gray_qam(demapper))
        fc_simd(fc_limit_odds)(odds, FC_MAX_PRIOR_ODDS, priors, demapper->llr_count);
    else
        fc_simd(fc_llrs_from_odds)(odds, priors, demapper->llr_count);
}

void fc_priors_from_llrs(const fc_demapper* demapper, float* priors)
{
    if (fc_is_gray_qam(demapper)) {
        fc_simd(fc_odds_from_llrs)(priors, priors, demapper->llr_count);
        fc_priors_from_odds(demapper, priors, priors);
    }
}
