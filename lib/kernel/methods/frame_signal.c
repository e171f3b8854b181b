// SPDX-License-Identifier: GPL-3.0-or-later
#include "methods/frame_signal.h"

#include <string.h>

bool fc_frame_signal_init(fc_frame_signal* signal,
                          fc_pool* pool,
                          const fbmcclip_link* link,
                          fc_waveform* waveform,
                          size_t reach)
{
    if (!waveform)
        return false;
    const fc_geometry geometry = waveform->geometry;
    const size_t span = link->frame_symbols * geometry.period + geometry.tail;
    fc_complex* memory = FC_NEW(pool, fc_complex, span + 2 * reach * geometry.period);
    if (!memory)
        return false;
    *signal =
        (fc_frame_signal){ link, waveform, reach, span, memory, memory + reach * geometry.period };
    return true;
}

void fc_frame_signal_synthesize(const fc_frame_signal* signal,
                                const fc_loop* loop,
                                const fc_frame* frame,
                                const fc_complex* points)
{
    fc_waveform* waveform = signal->waveform;
    const fc_geometry geometry = waveform->geometry;
    const int64_t own = (int64_t)signal->link->frame_symbols, reach = (int64_t)signal->reach;
    fc_complex* samples = signal->memory;
    memset(samples, 0, geometry.tail * sizeof *samples);
    for (int64_t symbol = -reach; symbol < own + reach; symbol++, samples += geometry.period) {
        const int64_t index = (int64_t)frame->first_symbol + symbol;
        const fc_complex* values = symbol >= 0 && symbol < own
                                       ? points + (size_t)symbol * signal->link->carriers
                                       : fc_loop_guess_at(loop, index).points;
        if (values)
            waveform->synthesize(waveform, values, (uint64_t)index, samples);
        else
            memset(samples + geometry.tail, 0, geometry.period * sizeof *samples);
    }
}

void fc_frame_signal_analyze(const fc_frame_signal* signal,
                             const fc_frame* frame,
                             fc_complex* points)
{
    fc_waveform* waveform = signal->waveform;
    for (size_t symbol = 0; symbol < signal->link->frame_symbols; symbol++)
        waveform->analyze(waveform,
                          signal->samples + symbol * waveform->geometry.period,
                          frame->first_symbol + symbol,
                          points + symbol * signal->link->carriers);
}
