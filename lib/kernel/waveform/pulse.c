// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/pulse.h"

#include "base/settings.h"
#include "dsp/fft.h"
#include "waveform/carriers.h"

#include <math.h>
#include <string.h>

static const struct {
    const char* name;
    fc_pulse_shape shape;
    size_t most_overlap;
    bool is_periodic; ///< A cosine sum over the overlap, whose first tap is its own mirror image.
} PULSES[] = {
    { "phydyas", fc_phydyas, FC_PHYDYAS_MAX_OVERLAP, .is_periodic = true },
    { "hermite", fc_hermite, FC_MAX_OVERLAP },
    { "iota", fc_iota, FC_MAX_OVERLAP },
    { "rrc", fc_root_raised_cosine, FC_MAX_OVERLAP },
};
FC_DEFINE_CHOICES(fc_pulse_name, PULSES, PULSES[index].name)

static double energy_of(const float* taps, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; i++)
        energy += (double)taps[i] * taps[i];
    return energy;
}

fbmcclip_status fc_pulse_check_taps(fbmcclip_pulse pulse)
{
    const size_t most = FC_MAX_OVERLAP * FC_MAX_FFT_SIZE + 1;
    if (pulse.name)
        return fc_ok();
    if (!pulse.taps || pulse.count < 2 || pulse.count > most)
        return fc_invalid("pulse must be a name, or overlap * fft_size taps, not %zu", pulse.count);
    // The last tap may be cut off, so it cannot be the only one that is not 0.
    const double energy = energy_of(pulse.taps, pulse.count - 1);
    if (energy > 1 / FC_MAX_POWER && energy < FC_MAX_POWER && isfinite(pulse.taps[pulse.count - 1]))
        return fc_ok();
    return fc_invalid("pulse must have finite taps, with an energy from %g to %g",
                      1 / FC_MAX_POWER,
                      FC_MAX_POWER);
}

fbmcclip_status fc_pulse_check_length(const fc_pulse_config* config, size_t fft_size)
{
    const fbmcclip_pulse pulse = config->shape;
    if (pulse.name) {
        const size_t most = PULSES[fc_choice_index(fc_pulse_name, pulse.name)].most_overlap;
        if (config->overlap <= most)
            return fc_ok();
        return fc_invalid("overlap must be from 2 to %zu with the pulse %s, not %zu",
                          most,
                          pulse.name,
                          config->overlap);
    }
    const size_t length = config->overlap * fft_size;
    if (pulse.count + 1 >= length && pulse.count <= length + 1)
        return fc_ok();
    return fc_invalid("pulse must have overlap * fft_size = %zu taps, or one more or less, not %zu",
                      length,
                      pulse.count);
}

/// Band-limited interpolation of `count` taps to `length`, in place.
static bool interpolate(float* taps, size_t count, size_t length)
{
    FC_SCRATCH_POOL(scratch);
    const fc_fft* forward = fc_fft_create_rough(scratch, count, FC_FORWARD);
    const fc_fft* inverse = fc_fft_create_rough(scratch, length, FC_INVERSE);
    if (fc_pool_failed(scratch))
        return false;

    for (size_t i = 0; i < count; i++)
        forward->in[i] = taps[i];
    fc_fft_execute(forward);
    for (int64_t bin = -(int64_t)count / 2; bin < (int64_t)count / 2; bin++)
        inverse->in[fc_wrap(bin, length)] = forward->out[fc_wrap(bin, count)];
    fc_fft_execute(inverse);
    for (size_t i = 0; i < length; i++)
        taps[i] = crealf(inverse->out[i]);
    return true;
}

/// A symmetric pulse has an odd number of taps; the one too few or too many is at its edge.
static bool
copy_user_taps(const fc_pulse_config* config, size_t fft_size, float* taps, size_t length)
{
    const size_t count = config->overlap * fft_size;
    const size_t given = fc_min(config->shape.count, count);
    memcpy(taps + count - given, config->shape.taps, given * sizeof *taps);
    return length == count || interpolate(taps, count, length);
}

const float*
fc_pulse_create(fc_pool* pool, const fc_pulse_config* config, size_t fft_size, size_t size)
{
    const size_t length = config->overlap * size, center = length / 2;
    float* taps = FC_NEW(pool, float, length);
    if (!taps)
        return NULL;
    if (config->shape.name) {
        const size_t index = fc_choice_index(fc_pulse_name, config->shape.name);
        const fc_pulse_shape shape = PULSES[index].shape;
        for (size_t i = 0; i < center; i++)
            taps[center - i] = taps[center + i] = (float)shape((double)i / (double)size, config);
        // In a pulse that is cut off, the first tap would have no partner at the other end.
        taps[0] = PULSES[index].is_periodic ? (float)shape((double)config->overlap / 2, config) : 0;
    } else if (!copy_user_taps(config, fft_size, taps, length)) {
        return fc_pool_fail(pool);
    }
    const double norm = sqrt(energy_of(taps, length));
    for (size_t i = 0; i < length; i++)
        taps[i] = (float)(taps[i] / norm);
    return taps;
}
