// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/methods/cancellation.h"

#include <math.h>

// The replay is subtracted behind the equalizer, whose gain is 1. Passing it through the channel
// first would only remove the distortion's own leakage too, which is some 15 dB below the leakage
// of the data that stays either way.
fc_bussgang
fc_subtract_replay(const fc_correction* correction, const fc_complex* guess, fc_complex* rest)
{
    const fc_frame* frame = correction->frame;
    fc_reducer* replay = correction->replay->chain;
    const size_t context = correction->replay->context;
    const size_t carriers = correction->window->shape.carriers, symbols = frame->symbols;
    const uint64_t first = frame->first_symbol, due = first + replay->delay;
    const uint64_t start = first > context ? first - context : 0;
    fc_bussgang_sums sums = { .has_mean =
                                  correction->replay->model->config.constellation.mean != 0 };
    replay->reset(replay, start);
    for (uint64_t index = start; index < due + symbols; index++) {
        fc_symbol in = fc_guess_at(correction->window, (int64_t)index);
        if (index >= first + symbols + context)
            in.points = NULL;
        else if (index >= first && index < first + symbols)
            in.points = guess + (index - first) * carriers;
        const fc_symbol out = replay->step(replay, in);
        if (index < due)
            continue;
        const size_t at = (index - due) * carriers;
        fc_bussgang_add(&sums, out.points, guess + at, carriers);
        const fc_term difference[] = { { frame->observed + at, 1 }, { out.points, -1 } };
        fc_simd(fc_combine)(difference, rest + at, carriers);
    }
    return fc_bussgang_fit(&sums);
}

float fc_restore_points(const fc_correction* correction, fc_term wanted, fc_bussgang replayed)
{
    const fc_frame* frame = correction->frame;
    const size_t count = frame->count;
    const fc_complex unit = 1 / frame->sent.gain;
    const fc_term terms[] = { { correction->points, unit },
                              { wanted.items, unit * wanted.factor } };
    fc_simd(fc_combine)(terms, correction->points, count);

    const float signal = fc_norm(frame->sent.gain);
    const fc_received_powers powers = { signal,
                                        signal,
                                        fmaxf(frame->sent.distortion - replayed.distortion, 0) };
    fc_simd(fc_frame_precisions)(frame, powers, correction->precisions);
    return cabsf(replayed.gain);
}
