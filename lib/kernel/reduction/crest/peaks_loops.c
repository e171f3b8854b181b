// SPDX-License-Identifier: GPL-3.0-or-later
#include "reduction/crest/peaks.h"
#include "simd/lane_bits.h"
#include "simd/vector_math.h"

#include <float.h>
#include <math.h>

enum {
    BLOCK = 64,       ///< Samples. A word has a bit for each.
    USUAL_MAXIMA = 4, ///< In a block.
    AHEAD = 256,      ///< Samples, for prefetching.
};

#define LAST_LANE(i) ((i) + FC_WIDTH - 1)
#define NEXT_LANE(i) ((i) + 1)

/// Of FC_WIDTH samples. Out of order, they take fewer steps.
FC_INLINE fc_vec powers_of(const fc_complex* samples, bool in_order)
{
    const fc_vec a = fc_in_register(fc_load(samples)),
                 b = fc_in_register(fc_load(samples + FC_PAIRS));
    const fc_vec real = in_order ? fc_evens(a, b) : FC_SHUFFLE(a, b, FC_NEAR_EVEN);
    const fc_vec imaginary = in_order ? fc_odds(a, b) : FC_SHUFFLE(a, b, FC_NEAR_ODD);
    return real * real + imaginary * imaginary;
}

/// A bit for each power of `now` that is higher than its neighbors, with a top above 1 / `scale`.
/// Of equal neighbors the first counts.
FC_INLINE uint64_t maxima_of(fc_vec last, fc_vec now, fc_vec next, float scale)
{
    const fc_vec rise = now - FC_SHUFFLE(last, now, LAST_LANE),
                 fall = now - FC_SHUFFLE(now, next, NEXT_LANE), skew = rise - fall;
    // As in fc_peak_top_of(), without its division. The scale keeps the squares in a float's range.
    const fc_vec excess = skew * scale * skew + (rise + fall) * (now * (8 * scale) - 8);
    return fc_bits_above(fc_smaller(excess, fc_smaller(rise, fall + FLT_MIN)), fc_splat(0));
}

/// Fills the powers, and lists the places of their maxima whose tops are above `least`.
FC_INLINE size_t find_maxima(fc_peak_search search, const fc_complex* samples, float least)
{
    float* powers = search.powers;
    for (size_t at = 0; at < search.margin; at += FC_WIDTH) {
        fc_store(powers - search.margin + at, powers_of(samples - search.margin + at, true));
        fc_store(powers + search.count + at, powers_of(samples + search.count + at, true));
    }
    fc_vec last = fc_load(powers - FC_WIDTH), now = powers_of(samples, true);
    size_t found = 0;
    for (size_t start = 0; start < search.count; start += BLOCK) {
        uint64_t maxima = 0;
        FC_UNROLL
        for (size_t at = 0; at < BLOCK; at += FC_WIDTH) {
            const fc_vec next = powers_of(samples + start + at + FC_WIDTH, true);
            fc_store(powers + start + at, now);
            maxima |= maxima_of(last, now, next, 1 / least) << at;
            last = now;
            now = next;
        }
        // They come at random, so a branch for each would cost more than writing a few too many.
        while (maxima) {
            FC_UNROLL
            for (size_t i = 0; i < USUAL_MAXIMA; i++, maxima &= maxima - 1) {
                search.maxima[found] =
                    (uint32_t)start + (uint32_t)__builtin_ctzll(maxima | 1ULL << (BLOCK - 1));
                found += maxima != 0;
            }
        }
    }
    return found;
}

/// A bit for each power that is above the peak's, or equal and among the first `earlier`.
FC_INLINE unsigned rivals_of(float peak, const float* powers, size_t earlier)
{
    // One less in its bits is the next lower float.
    return fc_bits_above(fc_load(powers),
                         (fc_vec)((fc_ivec)fc_splat(peak) + fc_lanes_below(earlier)));
}

FC_INLINE bool is_highest(const float* peak, size_t spacing)
{
    const size_t rest = 2 * spacing % FC_WIDTH, whole = 2 * spacing - rest;
    const float* first = peak - spacing;
    unsigned rivals =
        rivals_of(*peak, first + whole, spacing - fc_min(whole, spacing)) & ((2U << rest) - 1);
    for (size_t at = 0; at < whole; at += FC_WIDTH)
        rivals |= rivals_of(*peak, first + at, spacing - fc_min(at, spacing));
    return !rivals;
}

void fc_this_path(fc_find_peaks)(const fc_peak_search* search,
                                 const fc_complex* samples,
                                 float least,
                                 fc_peak_list* peaks)
{
    const fc_peak_search own = *search;
    const size_t count = find_maxima(own, samples, least);
    size_t found = 0;
    for (size_t i = 0; i < count && found < FC_MAX_PEAKS; i++) {
        const float* peak = own.powers + own.maxima[i];
        // As fc_peak_top_of(), which needs no limits at a maximum.
        const float rise = peak[0] - peak[-1], fall = peak[0] - peak[1], skew = rise - fall;
        peaks->tops[found] = peak[0] + skew / (rise + fall) * (skew / 8);
        peaks->places[found] = own.maxima[i];
        found += is_highest(peak, own.spacing);
    }
    peaks->count = found;
    peaks->least = least;
}

/// In aligned vectors, which the next pulse can read back at once.
FC_INLINE void add_pulse(const fc_complex* taps, size_t count, fc_complex height, fc_complex* to)
{
    const size_t early = (uintptr_t)to / sizeof *to % FC_PAIRS;
    const fc_vec real = fc_splat(crealf(height)),
                 imaginary = fc_conjugate(fc_splat(-cimagf(height)));
    for (size_t at = 0; at < count + FC_PAIRS - 1; at += FC_PAIRS) {
        const fc_vec tap = fc_in_register(fc_load(taps - early + at));
        fc_store(to - early + at,
                 fc_load(to - early + at) + tap * real + fc_swap_parts(tap) * imaginary);
    }
}

fc_span fc_this_path(fc_cancel_peaks)(const fc_crest_pulse* pulse,
                                      const fc_peak_list* peaks,
                                      float level,
                                      fc_complex* samples)
{
    const float least = fc_least_to_cut(level);
    uint32_t places[FC_MAX_PEAKS];
    size_t count = 0;
    for (size_t i = 0; i < peaks->count; i++) { // A branch here could not be foreseen.
        places[count] = peaks->places[i];
        count += peaks->tops[i] > least ? 1 : 0;
    }
    const ptrdiff_t reach = (ptrdiff_t)pulse->reach;
    fc_span changed = { PTRDIFF_MAX, PTRDIFF_MIN };
    for (size_t i = 0; i < count; i++) {
        fc_complex* peak = samples + places[i]; // It is measured anew, after the pulses before it.
        const float power = fc_norm(*peak);
        const fc_peak_top top = fc_peak_top_of(fc_norm(peak[-1]), power, fc_norm(peak[1]));
        if (!(top.power > least && power > 0))
            continue;
        const fc_complex height = *peak * (1 / sqrtf(power)) * (level - sqrtf(top.power));
        add_pulse(fc_crest_pulse_at(pulse, top.offset), 2 * pulse->reach + 1, height, peak - reach);
        changed.start = changed.start < places[i] - reach ? changed.start : places[i] - reach;
        changed.end = places[i] + reach + 1;
    }
    return changed;
}

FC_INLINE void copy_bounded(const fc_complex* in, fc_complex* out, size_t n)
{
    __builtin_prefetch(in + AHEAD); // The samples come from another core's cache.
    const fc_vec z = fc_in_register(fc_load_pairs(in, n));
    fc_store_pairs(out, fc_where(fc_powers(z) <= FC_CREST_MAX_POWER, z), n);
}

void fc_this_path(fc_copy_bounded)(const fc_complex* in, fc_complex* out, size_t count)
{
    size_t done = 0;
    for (; done + FC_PAIRS <= count; done += FC_PAIRS)
        copy_bounded(in + done, out + done, FC_PAIRS);
    if (done < count)
        copy_bounded(in + done, out + done, count - done);
}

size_t fc_this_path(fc_count_above)(const float* values, size_t count, float least)
{
    fc_ivec total = { 0 };
    FC_UNROLL
    for (size_t at = 0; at < count; at += FC_WIDTH)
        total -= fc_load(values + at) > least;
    return (size_t)fc_sum(fc_to_floats(total));
}

void fc_this_path(fc_limit_magnitudes)(fc_complex* samples, size_t count, float most)
{
    const fc_vec limit = fc_splat(most * most);
    for (size_t start = 0; start < count; start += BLOCK) {
        fc_vec highest = { 0 };
        FC_UNROLL
        for (size_t at = 0; at < BLOCK; at += FC_WIDTH)
            highest = fc_larger(powers_of(samples + start + at, false), highest);
        if (!fc_bits_above(highest, limit))
            continue;
        for (size_t at = start; at < start + BLOCK; at += FC_PAIRS) {
            const fc_vec z = fc_load(samples + at), power = fc_powers(z);
            fc_store(samples + at, fc_select(power > limit, most / fc_sqrt(power) * z, z));
        }
    }
}

fc_removal
fc_this_path(fc_removal_of)(const fc_complex* before, const fc_complex* after, size_t count)
{
    fc_vec signal = { 0 }, removed = { 0 }, cross = { 0 };
    for (size_t at = 0; at < count; at += FC_WIDTH) {
        const fc_vec a = fc_load(before + at), b = fc_load(before + at + FC_PAIRS);
        const fc_vec from_a = a - fc_load(after + at), from_b = b - fc_load(after + at + FC_PAIRS);
        signal += a * a + b * b;
        removed += from_a * from_a + from_b * from_b;
        cross += a * from_a + b * from_b;
    }
    return (fc_removal){ fc_sum(signal), fc_sum(removed), fc_sum(cross), 0, 0 };
}

fc_loudness fc_this_path(fc_loudness_of)(const fc_complex* samples, size_t count)
{
    fc_vec energy = { 0 }, most = { 0 };
    FC_UNROLL
    for (size_t at = 0; at < count; at += FC_WIDTH) {
        const fc_vec power = powers_of(samples + at, false);
        energy += power;
        most = fc_larger(power, most);
    }
    return (fc_loudness){ fc_sum(energy), fc_largest(most) };
}
