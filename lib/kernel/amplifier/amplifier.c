// SPDX-License-Identifier: GPL-3.0-or-later
#include "amplifier/amplifier.h"

#include "amplifier/models.h"
#include "distortion/reduction.h"

#include <math.h>
#include <string.h>

static float power_at(uint32_t piece)
{
    const uint32_t bits = (FC_FIRST_PIECE + piece) << FC_PIECE_SHIFT;
    float power = 0;
    memcpy(&power, &bits, sizeof power);
    return power;
}

fc_amplifier* fc_amplifier_create(fc_pool* pool, const fbmcclip_link* link)
{
    fc_amplifier* self = FC_NEW(pool, fc_amplifier, 1);
    if (!self)
        return NULL;
    double amplitudes[FC_PIECES + 1];
    fc_complex gains[FC_PIECES + 1];
    for (uint32_t i = 0; i <= FC_PIECES; i++)
        amplitudes[i] = sqrt((double)power_at(i));
    fc_model_gains(&link->config, amplitudes, gains, FC_PIECES + 1);
    for (uint32_t i = 0; i < FC_PIECES; i++) {
        const bool is_end = i == 0 || i == FC_PIECES - 1; // These serve all the powers beyond.
        const fc_complex slope =
            is_end ? 0 : (gains[i + 1] - gains[i]) / (power_at(i + 1) - power_at(i));
        self->pieces[i] = (fc_gain_piece){ gains[i] - slope * power_at(i), slope };
        self->turns |= cimagf(gains[i]) != 0;
    }
    self->is_limiter = fc_amplifier_is(link->config.amplifier, "limiter");
    return self;
}

fc_complex fc_amplifier_gain(const fc_amplifier* amplifier, float power)
{
    if (!amplifier || amplifier->is_limiter)
        return power > 1 ? 1 / sqrtf(power) : 1;
    uint32_t bits = 0;
    memcpy(&bits, &power, sizeof bits);
    const size_t index = fc_max(bits >> FC_PIECE_SHIFT, FC_FIRST_PIECE) - FC_FIRST_PIECE;
    const fc_gain_piece piece = amplifier->pieces[fc_min(index, FC_PIECES - 1)];
    return piece.offset + piece.slope * power;
}

// The midpoint rule over Rayleigh's density. The second pass sums the distortion itself, which a
// difference of powers would lose to rounding where it is small.
fc_bussgang
fc_gaussian_response(const fc_amplifier* amplifier, float saturation_ratio, float clip_ratio)
{
    enum { NODES = 256 };
    const float step = 5.0F / NODES;
    fc_complex gains[NODES], gain = 0;
    float energies[NODES], total = 0, distortion = 0;
    for (size_t i = 0; i < NODES; i++) {
        const float amplitude = ((float)i + 0.5F) * step, clipped = fminf(amplitude, clip_ratio);
        gains[i] =
            clipped / amplitude * fc_amplifier_gain(amplifier, powf(clipped / saturation_ratio, 2));
        energies[i] = amplitude * amplitude * amplitude * expf(-amplitude * amplitude);
        gain += energies[i] * gains[i];
        total += energies[i];
    }
    gain /= total;
    for (size_t i = 0; i < NODES; i++)
        distortion += energies[i] * fc_norm(gains[i] - gain);
    return (fc_bussgang){ gain, distortion / total };
}

fc_complex
fc_amplifier_turn(const fc_amplifier* amplifier, const fbmcclip_link* link, fc_levels levels)
{
    if (!amplifier || !amplifier->turns)
        return 1;
    const float clip_ratio = link->reduction->distorts ? levels.clip_ratio : INFINITY;
    return cexpf(-I *
                 cargf(fc_gaussian_response(amplifier, levels.saturation_ratio, clip_ratio).gain));
}
