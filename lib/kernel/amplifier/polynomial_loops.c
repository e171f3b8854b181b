// SPDX-License-Identifier: GPL-3.0-or-later
#include "amplifier/polynomial.h"
#include "simd/vector_math.h"

enum {
    TILE = 512,
    VECTORS = 2, ///< At a time, which share the loads of the weights.
    STEP = VECTORS * FC_WIDTH,
    ROOM = TILE + FC_CONTEXT + STEP + FC_WIDTH,
};

/// The clipped input, and where its envelope lies among the segments.
typedef struct {
    float real[ROOM], imaginary[ROOM], place[ROOM];
    int32_t segment[ROOM];
} tile;

FC_INLINE void split(const fc_complex* in, size_t count, float most, tile* into)
{
    FC_FOR_PIECES (at, n, count + STEP, FC_WIDTH) {
        const fc_columns z =
            at < count ? fc_load_parts(in + at, fc_min(n, count - at)) : (fc_columns){ 0 };
        const fc_vec envelope = fc_sqrt(z.first * z.first + z.second * z.second) * (1 / most);
        const fc_vec shrink = 1 / fc_larger(envelope, fc_splat(1));
        const fc_vec knots = FC_SEGMENTS * fc_smaller(envelope, fc_splat(1));
        const fc_ivec segment =
            __builtin_convertvector(fc_smaller(knots, fc_splat(FC_SEGMENTS - 1)), fc_ivec);
        fc_store(into->real + at, z.first * shrink);
        fc_store(into->imaginary + at, z.second * shrink);
        fc_store(into->place + at, knots - fc_to_floats(segment));
        fc_store(into->segment + at, (fc_vec)segment);
    }
}

FC_INLINE fc_vec cubic(const float (*powers)[FC_SEGMENTS], fc_ivec segment, fc_vec place)
{
    fc_vec sum = fc_pick_of_eight(powers[3], segment);
    FC_UNROLL
    for (size_t power = 3; power-- > 0;)
        sum = sum * place + fc_pick_of_eight(powers[power], segment);
    return sum;
}

/// Adds gain * x[at] to four sums, so that none waits for another.
FC_INLINE void add_product(fc_vec* sums, const tile* x, ptrdiff_t at, fc_vec real, fc_vec imaginary)
{
    const fc_vec x_real = fc_in_register(fc_load(x->real + at));
    const fc_vec x_imaginary = fc_in_register(fc_load(x->imaginary + at));
    sums[0] += real * x_real;
    sums[1] += imaginary * x_imaginary;
    sums[2] += real * x_imaginary;
    sums[3] += imaginary * x_real;
}

FC_INLINE void add_term(fc_vec* sums, const tile* x, ptrdiff_t now, const fc_cubics* term)
{
    const fc_ivec segment =
        (fc_ivec)fc_in_register(fc_load(x->segment + now - term->envelope_delay));
    const fc_vec place = fc_in_register(fc_load(x->place + now - term->envelope_delay));
    add_product(sums,
                x,
                now - term->delay,
                cubic(term->real, segment, place),
                cubic(term->imaginary, segment, place));
}

void fc_this_path(fc_evaluate_polynomial)(const fc_polynomial* polynomial,
                                          const fc_complex* in,
                                          float saturation,
                                          fc_complex* out,
                                          size_t count)
{
    const fc_complex* taps = polynomial->taps + FC_LOOKAHEAD;
    FC_FOR_PIECES (start, length, count, TILE) {
        tile x;
        split(
            in + start - FC_LOOKBACK, length + FC_CONTEXT, saturation * polynomial->max_input, &x);
        FC_FOR_PIECES (at, n, length, STEP) {
            const ptrdiff_t now = (ptrdiff_t)at + FC_LOOKBACK;
            fc_vec sums[VECTORS][4] = { 0 };
            for (ptrdiff_t delay = polynomial->first_tap; delay <= polynomial->last_tap; delay++) {
                const fc_vec real = fc_splat(crealf(taps[delay])),
                             imaginary = fc_splat(cimagf(taps[delay]));
                FC_UNROLL
                for (ptrdiff_t v = 0; v < VECTORS; v++)
                    add_product(sums[v], &x, now + v * FC_WIDTH - delay, real, imaginary);
            }
            for (size_t i = 0; i < polynomial->term_count; i++) {
                FC_UNROLL
                for (ptrdiff_t v = 0; v < VECTORS; v++)
                    add_term(sums[v], &x, now + v * FC_WIDTH, &polynomial->terms[i]);
            }
            FC_UNROLL
            for (size_t v = 0; v < VECTORS; v++)
                if (n > v * FC_WIDTH)
                    fc_store_parts(out + start + at + v * FC_WIDTH,
                                   sums[v][0] - sums[v][1],
                                   sums[v][2] + sums[v][3],
                                   fc_min(n - v * FC_WIDTH, FC_WIDTH));
        }
    }
}
