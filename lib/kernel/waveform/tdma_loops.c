// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/vector_complex.h"
#include "waveform/tdma.h"

void fc_this_path(fc_add_pulses)(fc_pulse_train train,
                                 const fc_complex* points,
                                 fc_complex* samples)
{
    // Pulses that follow each other overlap, and each would wait for the last one's stores. Taking
    // one piece of all pulses at a time leaves those far apart.
    const size_t whole = train.length - train.length % FC_PAIRS;
    for (size_t at = 0; at < whole; at += FC_PAIRS) {
        const fc_vec pulse = fc_load_doubled(train.pulse + at, FC_PAIRS);
        for (size_t i = 0; i < train.points; i++) {
            fc_complex* out = samples + i * train.step + at;
            fc_store(out, fc_load(out) + pulse * fc_splat_pair(points + i));
        }
    }
    // Part of a vector is slow to store.
    for (size_t at = whole; at < train.length; at++)
        for (size_t i = 0; i < train.points; i++)
            samples[i * train.step + at] += train.pulse[at] * points[i];
}

/// Points whose sums grow side by side, so that none waits for its last addition.
enum { CHAINS = 4 };

FC_INLINE void
match(fc_pulse_train train, const fc_complex* samples, fc_complex* points, size_t count)
{
    fc_vec sums[CHAINS] = { 0 };
    FC_FOR_PIECES (at, n, train.length, FC_PAIRS) {
        const fc_vec pulse = fc_load_doubled(train.pulse + at, n);
        FC_UNROLL
        for (size_t i = 0; i < count; i++)
            sums[i] += pulse * fc_load_pairs(samples + i * train.step + at, n);
    }
    FC_UNROLL
    for (size_t i = 0; i < count; i++)
        points[i] = fc_sum_of_pairs(sums[i]);
}

void fc_this_path(fc_match_pulses)(fc_pulse_train train,
                                   const fc_complex* samples,
                                   fc_complex* points)
{
    size_t done = 0;
    for (; done + CHAINS <= train.points; done += CHAINS)
        match(train, samples + done * train.step, points + done, CHAINS);
    for (; done < train.points; done++)
        match(train, samples + done * train.step, points + done, 1);
}
