// SPDX-License-Identifier: GPL-3.0-or-later
#include "amplifier/amplifier.h"
#include "simd/vector_math.h"

#include <float.h>

enum { TILE = 256 };

FC_INLINE fc_vec powers_of(fc_vec z, float scale) { return fc_powers(z) * scale; }

void fc_this_path(fc_amplify)(const fc_amplifier* amplifier,
                              const fc_complex* in,
                              float saturation,
                              fc_complex turn,
                              fc_complex* out,
                              size_t count)
{
    const float scale = 1 / (saturation * saturation);
    const fc_vec lowest = (fc_vec)((fc_ivec){ 0 } + (FC_FIRST_PIECE << FC_PIECE_SHIFT));
    const fc_vec highest =
        (fc_vec)((fc_ivec){ 0 } + ((FC_FIRST_PIECE + FC_PIECES - 1) << FC_PIECE_SHIFT));
    FC_FOR_PIECES (start, length, count, TILE) {
        uint32_t indices[2 * TILE];
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
            const fc_vec power = powers_of(fc_load_pairs(in + start + at, n), scale);
            const fc_uvec bits = (fc_uvec)fc_smaller(fc_larger(power, lowest), highest);
            fc_store(indices + 2 * at, (fc_vec)((bits >> FC_PIECE_SHIFT) - FC_FIRST_PIECE));
        }
        // Whole pieces are copied, and then sorted into offsets and slopes a vector at a time.
        fc_gain_piece pieces[TILE];
        FC_UNROLL
        for (size_t i = 0; i < fc_round_up(length, FC_PAIRS); i++)
            memcpy(pieces + i, amplifier->pieces + indices[2 * i], sizeof *pieces);
        FC_FOR_PIECES (at, n, length, FC_PAIRS) {
#define OFFSETS(i) (2 * (i) - (i) % 2)
#define SLOPES(i) (OFFSETS(i) + 2)
            const fc_vec low = fc_load(pieces + at), high = fc_load(pieces + at + FC_PAIRS / 2);
            const fc_vec z = fc_load_pairs(in + start + at, n), power = powers_of(z, scale);
            const fc_vec gain =
                FC_SHUFFLE(low, high, OFFSETS) + FC_SHUFFLE(low, high, SLOPES) * power;
            fc_store_pairs(out + start + at,
                           fc_where(power <= FLT_MAX, fc_multiply(fc_scaled(z, turn), gain)),
                           n);
        }
    }
}
