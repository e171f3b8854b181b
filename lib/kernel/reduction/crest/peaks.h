// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the peaks of a signal's power and their tops between the samples, and subtracts pulses.
// The loops take whole segments, which are a multiple of 64 long. Only the copy takes any count.
#pragma once

#include "reduction/crest/pulse.h"
#include "simd/dispatch.h"

/// A Gaussian signal's segment has fewer than half as many.
#define FC_MAX_PEAKS 96

/// A sample above this power counts as 0, so that sums of powers stay finite.
#define FC_CREST_MAX_POWER 1e30F

typedef struct {
    size_t count;     ///< Samples to search.
    size_t spacing;   ///< A peak is the highest within this many on each side.
    size_t margin;    ///< The samples that a search reads on each side.
    float* powers;    ///< Is given those of the samples, and around them those of the margins.
    uint32_t* maxima; ///< Scratch.
} fc_peak_search;

static inline fc_peak_search fc_peak_search_create(fc_pool* pool, size_t count, size_t spacing)
{
    const size_t margin = fc_round_up(spacing, FC_MAX_WIDTH);
    float* powers = FC_NEW(pool, float, count + 2 * margin + FC_MAX_WIDTH);
    const fc_peak_search search = {
        count, spacing, margin, powers ? powers + margin : powers, FC_NEW(pool, uint32_t, count)
    };
    return search;
}

typedef struct {
    size_t count;
    float least; ///< It has all the peaks whose tops are above this power, unless it is full.
    uint32_t places[FC_MAX_PEAKS];
    float tops[FC_MAX_PEAKS]; ///< Powers.
} fc_peak_list;

FC_DECLARE_LOOP(void,
                fc_find_peaks,
                const fc_peak_search* search,
                const fc_complex* samples,
                float least,
                fc_peak_list* peaks);

/// The power above which a peak is cut to a magnitude. A smaller excess is not worth a pulse.
static inline float fc_least_to_cut(float level) { return 1.005F * level * level; }

/// Places from `start` up to `end`, which may lie outside of their segment.
typedef struct {
    ptrdiff_t start, end;
} fc_span;

/// Subtracts a pulse at each peak that is to be cut, and returns what they have changed. The
/// samples must be aligned, and have room for the pulse's reach and padding on each side.
FC_DECLARE_LOOP(fc_span,
                fc_cancel_peaks,
                const fc_crest_pulse* pulse,
                const fc_peak_list* peaks,
                float level,
                fc_complex* samples);

typedef struct {
    float power;
    float offset; ///< From the middle sample, within half a sample.
} fc_peak_top;

/// Of the parabola through the powers of three samples.
static inline fc_peak_top fc_peak_top_of(float before, float middle, float after)
{
    const float slope = (after - before) / 2, bend = 2 * middle - before - after;
    float offset = bend > 0 ? slope / bend : 0;
    offset = offset < 0.5F ? offset : 0.5F;
    offset = offset > -0.5F ? offset : -0.5F;
    const fc_peak_top top = { middle + offset * (slope - bend * offset / 2), offset };
    return top;
}

/// Copies, but writes 0 for a sample that is NaN or above FC_CREST_MAX_POWER.
FC_DECLARE_LOOP(void, fc_copy_bounded, const fc_complex* in, fc_complex* out, size_t count);

typedef struct {
    float energy, peak_power;
} fc_loudness;

FC_DECLARE_LOOP(fc_loudness, fc_loudness_of, const fc_complex* samples, size_t count);

/// How many of the values exceed `least`.
FC_DECLARE_LOOP(size_t, fc_count_above, const float* values, size_t count, float least);

/// Limits the magnitudes to `most`, in place.
FC_DECLARE_LOOP(void, fc_limit_magnitudes, fc_complex* samples, size_t count, float most);

/// Sums over a signal, and what was taken from it.
typedef struct {
    double signal;  ///< Energy.
    double removed; ///< Energy.
    double cross;   ///< The real part of their inner product.
    double sampled,
        sampled_in_band; ///< Energies of the error after the best gain, in some spectra.
} fc_removal;

FC_DECLARE_LOOP(
    fc_removal, fc_removal_of, const fc_complex* before, const fc_complex* after, size_t count);
