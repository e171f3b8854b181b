// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/frame_signal.h"

#include <string.h>

fc_frame_signal fc_frame_signal_create(fc_pool* pool,
                                       const fc_waveform_config* config,
                                       size_t symbols,
                                       size_t reach)
{
    const fc_geometry geometry = fc_geometry_of(config);
    const size_t span = symbols * geometry.period + geometry.tail, side = reach * geometry.period;
    fc_complex* memory = FC_NEW(pool, fc_complex, span + 2 * side);
    return (fc_frame_signal){
        fc_waveform_create(pool, config), reach, memory, memory ? memory + side : NULL
    };
}

void fc_frame_signal_synthesize(const fc_frame_signal* signal,
                                const fc_window* window,
                                const fc_complex* points)
{
    fc_waveform* waveform = signal->waveform;
    const fc_frame* frame = fc_frame_at(window, window->current);
    const fc_geometry geometry = waveform->geometry;
    const int64_t own = (int64_t)frame->symbols, reach = (int64_t)signal->reach;
    fc_complex* samples = signal->memory;
    memset(samples, 0, geometry.tail * sizeof *samples);
    for (int64_t symbol = -reach; symbol < own + reach; symbol++, samples += geometry.period) {
        const int64_t index = (int64_t)frame->first_symbol + symbol;
        const fc_complex* values = symbol >= 0 && symbol < own
                                       ? points + (size_t)symbol * window->shape.carriers
                                       : fc_guess_at(window, index).points;
        if (values)
            waveform->synthesize(waveform, values, (uint64_t)index, samples);
        else
            memset(samples + geometry.tail, 0, geometry.period * sizeof *samples);
    }
}

void fc_frame_signal_analyze(const fc_frame_signal* signal,
                             const fc_window* window,
                             fc_complex* points)
{
    fc_waveform* waveform = signal->waveform;
    const fc_frame* frame = fc_frame_at(window, window->current);
    for (size_t symbol = 0; symbol < frame->symbols; symbol++)
        waveform->analyze(waveform,
                          signal->samples + symbol * waveform->geometry.period,
                          frame->first_symbol + symbol,
                          points + symbol * window->shape.carriers);
}
