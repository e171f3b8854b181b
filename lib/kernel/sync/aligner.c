// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/aligner.h"

#include "dsp/filters.h"
#include "dsp/sinc.h"

#include <math.h>

enum {
    TAPS = 2 * FC_ALIGNER_REACH,
    FRACTIONS = 256, ///< Of a sample. Rounding to them leaves an error of -55 dB.
    PIECE = 128,     ///< Samples that share a delay, which at 40 ppm moves by 0.005 in them.
    STRETCH = 8 * PIECE,
    DRIFT = 8, ///< The most that the delay is followed by in a stretch: 8000 ppm.
};

struct fc_aligner {
    float taps[FRACTIONS][TAPS];
    fc_complex derotated[STRETCH + TAPS + 2 * DRIFT];
};

// With 32 taps, Kaiser's window leaves -50 dB of error up to 0.45 of the sample rate.
fc_aligner* fc_aligner_create(fc_pool* pool)
{
    fc_aligner* self = FC_NEW(pool, fc_aligner, 1);
    for (size_t i = 0; self && i < FRACTIONS; i++)
        fc_fractional_delay(
            fc_kaiser, FC_ALIGNER_REACH, ((double)i + 0.5) / FRACTIONS, self->taps[i]);
    return self;
}

int64_t fc_position_at(const fc_burst_alignment* alignment, double time)
{
    return alignment->origin + (int64_t)floor(fc_delayed(alignment, time));
}

// The stream is derotated first, which brings the carriers back into the band that the taps pass.
static void align_stretch(fc_aligner* self,
                          const fc_burst_alignment* alignment,
                          fc_excerpt stream,
                          int64_t time,
                          fc_complex* out,
                          size_t count)
{
    const double start_delay = fc_trend_at(&alignment->delay, (double)time);
    const int64_t whole_delay = (int64_t)floor(start_delay);
    const int64_t first = time + whole_delay - (FC_ALIGNER_REACH - 1) - DRIFT;
    const double phase = fc_trend_at(&alignment->phase, (double)first);
    const fc_phasor phasor = { (fc_complex)(alignment->gain * cexp(-I * phase)),
                               -fc_trend_slope(&alignment->phase) };
    const size_t needed = count + TAPS + 2 * DRIFT;
    fc_excerpt_copy(stream, alignment->origin + first, self->derotated, needed);
    fc_remove_spurs(&alignment->spurs, alignment->origin + first, self->derotated, needed);
    fc_simd(fc_rotate)(self->derotated, 0, phasor, self->derotated, needed);

    for (size_t at = 0; at < count; at += PIECE) {
        const size_t n = fc_min(PIECE, count - at);
        const double delay =
            fc_trend_at(&alignment->delay, (double)time + (double)at + (double)n / 2);
        const size_t steps =
            (size_t)(FRACTIONS * fmin(fmax(delay - (double)whole_delay + DRIFT, 0), 2 * DRIFT));
        fc_simd(fc_real_filter)(self->derotated + at + steps / FRACTIONS,
                                self->taps[steps % FRACTIONS],
                                TAPS,
                                out + at,
                                n);
    }
}

void fc_align(fc_aligner* aligner,
              const fc_burst_alignment* alignment,
              fc_excerpt stream,
              int64_t time,
              fc_complex* out,
              size_t count)
{
    for (size_t at = 0; at < count; at += STRETCH)
        align_stretch(
            aligner, alignment, stream, time + (int64_t)at, out + at, fc_min(STRETCH, count - at));
    fc_apply_wander(&alignment->wander, -1, time, out, count);
}
