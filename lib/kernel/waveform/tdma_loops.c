// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/vector_complex.h"
#include "waveform/tdma.h"

#define PAIR_PART(i) ((i) % 2 ? cimagf(point) : crealf(point))

void fc_this_path(fc_add_pulses)(fc_pulse_train train,
                                 const fc_complex* points,
                                 fc_complex* samples)
{
    // Pulses that follow each other overlap, and each would wait for the last one's stores. Taking
    // one piece of all pulses at a time leaves those far apart.
    FC_FOR_PIECES (at, n, train.length, FC_PAIRS) {
        const fc_vec pulse = fc_load_doubled(train.pulse + at, n);
        for (size_t i = 0; i < train.points; i++) {
            const fc_complex point = points[i];
            fc_complex* out = samples + i * train.step + at;
            fc_store_pairs(out, fc_load_pairs(out, n) + pulse * (fc_vec){ FC_LANES(PAIR_PART) }, n);
        }
    }
}

void fc_this_path(fc_match_pulses)(fc_pulse_train train,
                                   const fc_complex* samples,
                                   fc_complex* points)
{
    for (size_t i = 0; i < train.points; i++, samples += train.step) {
        fc_vec sum = { 0 };
        FC_FOR_PIECES (at, n, train.length, FC_PAIRS)
            sum += fc_load_doubled(train.pulse + at, n) * fc_load_pairs(samples + at, n);
        points[i] = fc_sum_of_pairs(sum);
    }
}
