// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ramp.h"

fc_ramp fc_ramp_of(const fc_waveform_config* config)
{
    const size_t size = fc_transform_size(config), prefix = fc_geometry_of(config).period - size;
    return (fc_ramp){ prefix / 2, prefix / 8, size };
}

void fc_ramp_edge(fc_ramp ramp, fc_edge kind, fc_complex* edge)
{
    fc_complex* sample = edge - ramp.early;
    for (size_t i = 0; i < ramp.length; i++, sample++) {
        const bool is_early = sample < edge;
        const float place = ((float)i + 0.5F) / (float)ramp.length;
        const float weight = place * place * (3 - 2 * place);
        const fc_complex later = kind == FC_LAST_EDGE ? 0 : is_early ? sample[ramp.size] : *sample;
        if (kind == FC_FIRST_EDGE)
            *sample = (is_early ? *sample : 0) + weight * later;
        else
            *sample = (1 - weight) * (is_early ? *sample : *(sample - ramp.size)) + weight * later;
    }
}
