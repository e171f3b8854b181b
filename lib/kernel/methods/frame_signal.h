// SPDX-License-Identifier: GPL-3.0-or-later
// A frame's signal in time, for the methods that work on samples.
#pragma once

#include "receiver/loop.h"
#include "waveform/waveform.h"

typedef struct {
    const fbmcclip_link* link;
    fc_waveform* waveform;
    size_t reach; ///< Neighbors on each side that can be included.
    size_t span;  ///< Samples that the frame's own symbols cover.
    fc_complex* memory;
    fc_complex* samples; ///< The first of those; the neighbors' lie before and after.
} fc_frame_signal;

/// Fails if `waveform` is NULL.
bool fc_frame_signal_init(fc_frame_signal* signal,
                          fc_pool* pool,
                          const fbmcclip_link* link,
                          fc_waveform* waveform,
                          size_t reach);

/// Synthesizes `points` in the frame's place, between the loop's guesses for its neighbors.
void fc_frame_signal_synthesize(const fc_frame_signal* signal,
                                const fc_loop* loop,
                                const fc_frame* frame,
                                const fc_complex* points);

/// Analyzes the frame's symbols.
void fc_frame_signal_analyze(const fc_frame_signal* signal,
                             const fc_frame* frame,
                             fc_complex* points);
