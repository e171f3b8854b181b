// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/upsampler.h"

#include "simd/vector_complex.h"

enum {
    VECTORS = FC_WIDTH == 16 ? 4 : 2, ///< Of the input at a time: as many as have registers.
    TILE = VECTORS * FC_PAIRS,
    GROUP = 3, ///< Taps that lie a vector apart, and so share most of their loads.
};

typedef struct {
    fc_vec even[FC_PHASES_AT_ONCE], odd[FC_PHASES_AT_ONCE];
} folded_sums;

/// A part of the work, whose sizes are constants where it is inlined.
typedef struct {
    const fc_complex* in;
    bool is_fourfold;
    size_t vectors, n;
    size_t phase; ///< The first.
} tile;

FC_INLINE void add_tap(const fc_upsampler* self, tile own, size_t k, folded_sums* sums)
{
    const fc_folded_tap* taps = self->taps + (own.phase - 1) * self->reach + k;
    const fc_complex *first = own.in + 1 - self->reach + k, *last = own.in + self->reach - k;
    FC_UNROLL
    for (size_t i = 0; i < own.vectors; i++) {
        const fc_vec early = fc_in_register(fc_load_pairs(first + i * FC_PAIRS, own.n));
        const fc_vec late = fc_in_register(fc_load_pairs(last + i * FC_PAIRS, own.n));
        FC_UNROLL
        for (size_t p = 0; p < FC_PHASES_AT_ONCE; p++) {
            sums[i].even[p] += taps[p * self->reach].even * (early + late);
            if (!(own.is_fourfold && p == 1)) // The middle phase is its own mirror.
                sums[i].odd[p] += taps[p * self->reach].odd * (early - late);
        }
    }
}

/// Writes `n` samples, `factor` apart.
FC_INLINE void spread(fc_vec values, size_t n, fc_complex* out, size_t factor)
{
    for (size_t i = 0; i < n; i++)
        memcpy(out + i * factor, (const float*)&values + 2 * i, sizeof *out);
}

FC_INLINE void
write_phases(tile own, size_t factor, fc_vec given, folded_sums sums, fc_complex* out)
{
    if (own.is_fourfold) {
        const fc_columns even = fc_zip_pairs(given, sums.even[1]);
        const fc_columns odd = fc_zip_pairs(sums.even[0] + sums.odd[0], sums.even[0] - sums.odd[0]);
        const fc_columns low = fc_zip_pairs(even.first, odd.first);
        const fc_columns high = fc_zip_pairs(even.second, odd.second);
        fc_store_twice(out, low.first, low.second, FC_WIDTH);
        fc_store_twice(out + FC_WIDTH, high.first, high.second, FC_WIDTH);
        return;
    }
    if (own.phase == 1)
        spread(given, own.n, out, factor);
    FC_UNROLL
    for (size_t p = 0; p < FC_PHASES_AT_ONCE; p++) {
        const size_t phase = own.phase + p, mirror = factor - phase;
        if (phase <= mirror)
            spread(sums.even[p] + sums.odd[p], own.n, out + phase, factor);
        if (phase < mirror)
            spread(sums.even[p] - sums.odd[p], own.n, out + mirror, factor);
    }
}

FC_INLINE void upsample_tile(const fc_upsampler* self, tile own, fc_complex* out)
{
    const size_t factor = own.is_fourfold ? 4 : self->factor;
    for (own.phase = 1; 2 * own.phase <= factor; own.phase += FC_PHASES_AT_ONCE) {
        folded_sums sums[VECTORS] = { 0 };
        size_t done = 0;
        for (; done + GROUP * FC_PAIRS <= self->reach; done += GROUP * FC_PAIRS)
            for (size_t k = done; k < done + FC_PAIRS; k++) {
                FC_UNROLL
                for (size_t i = 0; i < GROUP; i++)
                    add_tap(self, own, k + i * FC_PAIRS, sums);
            }
        for (; done < self->reach; done++)
            add_tap(self, own, done, sums);
        FC_UNROLL
        for (size_t i = 0; i < own.vectors; i++)
            write_phases(own,
                         factor,
                         fc_load_pairs(own.in + i * FC_PAIRS, own.n),
                         sums[i],
                         out + i * FC_PAIRS * factor);
    }
}

void fc_this_path(fc_upsample)(const fc_upsampler* upsampler, const fc_complex* in, fc_complex* out)
{
    const size_t factor = upsampler->factor;
    size_t done = 0;
    for (; done + TILE <= upsampler->count; done += TILE)
        if (factor == 4) // What a signal that fills its rate needs.
            upsample_tile(
                upsampler, (tile){ in + done, true, VECTORS, FC_PAIRS }, out + done * factor);
        else
            upsample_tile(
                upsampler, (tile){ in + done, false, VECTORS, FC_PAIRS }, out + done * factor);
    FC_FOR_PIECES (at, n, upsampler->count - done, FC_PAIRS)
        upsample_tile(upsampler, (tile){ in + done + at, false, 1, n }, out + (done + at) * factor);
}
