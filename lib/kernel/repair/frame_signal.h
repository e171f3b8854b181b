// SPDX-License-Identifier: GPL-3.0-or-later
// A frame's signal in time, for the methods that work on samples.
#pragma once

#include "repair/frame.h"

typedef struct {
    fc_waveform* waveform;
    size_t reach; ///< Neighbors on each side that can be included.
    fc_complex* memory;
    fc_complex* samples; ///< The first of those; the neighbors' lie before and after.
} fc_frame_signal;

fc_frame_signal fc_frame_signal_create(fc_pool* pool,
                                       const fc_waveform_config* config,
                                       size_t symbols,
                                       size_t reach);

/// Samples that a frame's own symbols cover.
static inline size_t fc_frame_span(const fc_frame_signal* signal, const fc_frame* frame)
{
    return frame->symbols * signal->waveform->geometry.period + signal->waveform->geometry.tail;
}

/// Synthesizes `points` in the place of the frame at hand, between the guesses for its neighbors.
void fc_frame_signal_synthesize(const fc_frame_signal* signal,
                                const fc_window* window,
                                const fc_complex* points);

/// Analyzes the symbols of the frame at hand.
void fc_frame_signal_analyze(const fc_frame_signal* signal,
                             const fc_window* window,
                             fc_complex* points);
