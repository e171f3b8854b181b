// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/interference.h"

#include "repair/frame_signal.h"

#include <math.h>

/// A guess's power tells how sure it is to about this, as a frame's points vary in power too.
static const float LEAST_UNEXPECTED = 0.01F;

struct fc_canceler {
    fc_equalizer* equalizer;
    fc_frame_signal sent;
    fc_path* paths;     ///< Room for a channel,
    fc_complex* echoed; ///< and for what it makes of a frame.
};

size_t fc_echo_reach(const fc_waveform_config* waveform)
{
    // SMT's tail is half a period short of whole ones, which leaves room for an equalizer's margin.
    const fc_geometry geometry = fc_geometry_of(waveform);
    return fc_divide_up(geometry.tail + fc_most_taps(waveform), geometry.period);
}

fc_canceler* fc_canceler_create(fc_pool* pool,
                                const fc_waveform_config* waveform,
                                fc_frame_shape shape,
                                fc_equalizer* equalizer)
{
    if (!equalizer)
        return NULL;
    fc_canceler self = {
        .equalizer = equalizer,
        .paths = FC_NEW(pool, fc_path, fc_most_taps(waveform)),
        .echoed = FC_NEW(pool, fc_complex, shape.samples + shape.tail + 2 * equalizer->margin),
        .sent = fc_frame_signal_create(pool, waveform, shape.symbols, fc_echo_reach(waveform)),
    };
    return FC_KEEP(pool, self);
}

/// What would have been observed of the frame, without noise, had `sent` been sent.
static void
observe(const fc_canceler* self, const fc_frame* frame, fc_frame_shape shape, fc_complex* points)
{
    fc_equalizer* equalizer = self->equalizer;
    const size_t margin = equalizer->margin;
    for (size_t symbol = 0, start = 0, end = 0; symbol < frame->symbols; symbol++) {
        const fc_conditions* own = &frame->conditions[symbol];
        fc_equalizer_adapt(equalizer, own->taps, own->channel_id, (float)own->noise_power.value);
        if (symbol == end) { // One convolution serves the symbols that meet the same channel.
            start = symbol;
            while (end < frame->symbols && frame->conditions[end].channel_id == own->channel_id)
                end++;
            fc_simd(fc_convolve)(
                self->sent.samples + start * shape.period + equalizer->delay - margin,
                self->paths,
                fc_paths_of(own->taps, self->paths),
                self->echoed,
                (end - start) * shape.period + shape.tail + 2 * margin);
        }
        const fc_complex* span = self->echoed + margin + (symbol - start) * shape.period;
        equalizer->execute(
            equalizer, span, frame->first_symbol + symbol, points + symbol * shape.carriers);
    }
}

void fc_cancel_leakage(fc_canceler* canceler, const fc_window* window, fc_complex* points)
{
    const fc_frame* frame = fc_frame_at(window, window->current);
    const fc_term rest[] = { { frame->observed, 1 / frame->sent.gain }, { points, -1 } };

    // What was probably sent: the guess, plus the distortion that has just been subtracted.
    fc_simd(fc_combine)(rest, points, frame->count);
    fc_simd(fc_add_scaled)(frame->guess, 1, points, frame->count);
    fc_frame_signal_synthesize(&canceler->sent, window, points);
    observe(canceler, frame, window->shape, points);

    // The guess, and what that leaves unexplained.
    fc_simd(fc_combine)(rest, points, frame->count);
    fc_simd(fc_add_scaled)(frame->guess, 1, points, frame->count);
}

void fc_trust_cancellation(const fc_frame* frame, float* precisions)
{
    fc_simd(fc_discount_leakage)(
        frame, fmaxf(1 - fc_guess_power(frame), LEAST_UNEXPECTED), precisions);
}
