// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/frame.h"

#include "dsp/planes.h"

fc_frame* fc_frames_create(fc_pool* pool, fc_frame_shape shape, size_t label_bits, size_t count)
{
    fc_frame* frames = FC_NEW(pool, fc_frame, count);
    for (fc_frame* frame = frames; frames && frame < frames + count; frame++) {
        frame->symbols = shape.symbols;
        frame->count = shape.points;
        frame->conditions = FC_NEW(pool, fc_conditions, shape.symbols);
        frame->observed = FC_NEW(pool, fc_complex, shape.points);
        frame->noise = FC_NEW(pool, float, shape.points);
        frame->leakage = FC_NEW(pool, float, shape.points);
        frame->guess = FC_NEW(pool, fc_complex, shape.points);
        frame->variances = FC_NEW(pool, float, shape.points);
        frame->priors = FC_NEW(pool, float, (label_bits * fc_plane_stride(shape.points)));
        frame->labels = FC_NEW(pool, uint16_t, shape.points);
        if (fc_pool_failed(pool))
            return NULL;
    }
    return frames;
}

float fc_guess_power(const fc_frame* frame)
{
    fc_correlation sums = { 0 };
    fc_simd(fc_correlate)(frame->guess, frame->guess, frame->count, &sums);
    return (float)(sums.energy_a / (double)frame->count);
}

fc_symbol fc_guess_at(const fc_window* window, int64_t symbol)
{
    for (uint64_t number = fc_oldest_frame(window); number < window->arrived; number++) {
        const fc_frame* frame = fc_frame_at(window, number);
        const uint64_t own = (uint64_t)symbol - frame->first_symbol; // Wraps if it is earlier.
        if (own < frame->symbols)
            return (fc_symbol){ frame->guesser ? frame->guess + own * window->shape.carriers : NULL,
                                frame->levels };
    }
    return (fc_symbol){ NULL, fc_frame_at(window, window->arrived - 1)->levels };
}
