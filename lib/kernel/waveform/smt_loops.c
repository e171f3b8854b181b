// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/vector_complex.h"
#include "waveform/smt.h"

/// out[i] = base[i] + sign * conj(last[-i])
FC_INLINE void add_reversed(
    const fc_complex* base, const fc_complex* last, float sign, fc_complex* out, size_t count)
{
    const fc_vec factor = fc_conjugate(fc_splat(sign));
    size_t at = 0;
    for (; at + FC_PAIRS <= count; at += FC_PAIRS) {
        const fc_vec reversed = fc_reverse_pairs(fc_load(last - at - (FC_PAIRS - 1)));
        fc_store(out + at, fc_load(base + at) + factor * reversed);
    }
    for (; at < count; at++)
        out[at] = base[at] + sign * conjf(*(last - at));
}

void fc_this_path(fc_add_mirror_image)(
    const fc_complex* base, const fc_complex* mirrored, float sign, fc_complex* out, size_t size)
{
    const size_t half = size / 2;
    add_reversed(base, mirrored + half, sign, out, half + 1);
    add_reversed(base + half + 1, mirrored + size - 1, sign, out + half + 1, half - 1);
}

// Both loops go through the pulse in halves of N. Half h of the pulse meets half h of the samples
// for the first half-symbol, and half h + 1 for the second.

/// A half of the pulse, and the values that it weighs.
typedef struct {
    const float* pulse;
    const fc_complex* values;
} term;

/// One half of the samples at a time. Halves lie a power of two apart, so writing many at once
/// would push them out of the cache.
FC_INLINE void
add_terms(const term* terms, size_t count, bool is_begun, fc_complex* out, size_t half)
{
    FC_FOR_PIECES (at, n, half, FC_PAIRS) {
        fc_vec sum = is_begun ? fc_load_pairs(out + at, n) : (fc_vec){ 0 };
        FC_UNROLL
        for (size_t i = 0; i < count; i++)
            sum += fc_load_doubled(terms[i].pulse + at, n) * fc_load_pairs(terms[i].values + at, n);
        fc_store_pairs(out + at, sum, n);
    }
}

void fc_this_path(fc_polyphase_spread)(fc_polyphase bank,
                                       const fc_complex* first,
                                       const fc_complex* second,
                                       fc_complex* samples)
{
    const size_t half = bank.size / 2, halves = 2 * bank.overlap;
    term terms[2] = { { bank.pulse, first } };
    add_terms(terms, 1, true, samples, half);
    for (size_t h = 1; h < halves; h++) {
        terms[0] = (term){ bank.pulse + h * half, first + h % 2 * half };
        terms[1] = (term){ terms[0].pulse - half, second + (h - 1) % 2 * half };
        if (h + 1 < halves)
            add_terms(terms, 2, true, samples + h * half, half);
        else
            add_terms(terms, 2, false, samples + h * half, half);
    }
    terms[0].values = second + half;
    add_terms(terms, 1, false, samples + halves * half, half);
}

void fc_this_path(fc_polyphase_fold)(fc_polyphase bank,
                                     const fc_complex* samples,
                                     fc_complex* sum,
                                     fc_complex* difference)
{
    const size_t half = bank.size / 2;
    FC_FOR_PIECES (at, n, half, FC_PAIRS) {
        fc_vec first_low = { 0 }, first_high = { 0 }, second_low = { 0 }, second_high = { 0 };
        const float* pulse = bank.pulse + at;
        const fc_complex* in = samples + at;
        fc_vec start = fc_load_pairs(in, n);
        for (size_t left = bank.overlap; left > 0; left--, pulse += bank.size, in += bank.size) {
            const fc_vec low = fc_load_doubled(pulse, n), high = fc_load_doubled(pulse + half, n);
            const fc_vec middle = fc_load_pairs(in + half, n);
            const fc_vec end = fc_load_pairs(in + bank.size, n);
            first_low += low * start;
            first_high += high * middle;
            second_low += low * middle;
            second_high += high * end;
            start = end;
        }
        fc_store_pairs(sum + at, first_low + second_low, n);
        fc_store_pairs(sum + half + at, first_high + second_high, n);
        fc_store_pairs(difference + at, first_low - second_low, n);
        fc_store_pairs(difference + half + at, first_high - second_high, n);
    }
}
