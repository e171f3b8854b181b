// SPDX-License-Identifier: GPL-3.0-or-later
// What a frame's pilots tell of its channel before it is decoded.
//
// In SMT a point is two real values, and the other part of each holds its neighbors. Those on its
// own carrier are pilots too, so the whole complex output is known but for a quarter of the power.
#pragma once

#include "sync/tracker.h"
#include "waveform/pilots.h"
#include "waveform/waveform.h"

typedef struct fc_pilot_meter fc_pilot_meter;

/// For pilots whose period is even.
fc_pilot_meter*
fc_pilot_meter_create(fc_pool* pool, const fc_waveform_config* waveform, const fc_pilots* pilots);

/// Symbols of a burst, and how they are read.
typedef struct {
    int64_t time;
    uint64_t first;
    size_t count;
    size_t delay;    ///< The channel's tap that they are timed to.
    fc_complex gain; ///< Of their points, at the scale of the tracker's known samples.
} fc_pilot_run;

/// Valid until the next measurement.
typedef struct {
    size_t symbols, pilots, delay;
    const fc_complex* expected; ///< The tracker's channel on each pilot,
    const fc_complex* measured; ///< and what each symbol has shown of that.
    const fc_complex* phasors;  ///< For each pilot, its response to each delay of a transform.
    size_t size;                ///< Of that.

    /// The share of their power that a factor for each symbol explains: 1 / `pilots` for noise.
    double coherence;
    double persistence; ///< The share that lasts from one symbol to the next, on whatever channel.
} fc_pilot_reading;

fc_pilot_reading fc_read_pilots(fc_pilot_meter* meter,
                                const fc_tracker* tracker,
                                fc_excerpt stream,
                                fc_pilot_run run);

/// Gives the tracker the timing and the wander that the last reading shows, and spends that.
void fc_follow_pilots(fc_pilot_meter* meter,
                      fc_tracker* tracker,
                      fc_excerpt stream,
                      fc_pilot_run run,
                      fc_pilot_reading reading);

/// The response of a pilot to one of the channel's taps.
static inline fc_complex
fc_pilot_response(const fc_pilot_reading* reading, size_t pilot, size_t tap)
{
    const size_t late =
        tap >= reading->delay ? tap - reading->delay : tap + reading->size - reading->delay;
    return reading->phasors[pilot * reading->size + late];
}

/// Synthesizes the pilots alone, of so many symbols from `first` on, with their tail.
void fc_synthesize_pilots(fc_pilot_meter* meter, uint64_t first, size_t count, fc_complex* samples);
