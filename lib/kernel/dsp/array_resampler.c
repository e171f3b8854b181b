// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/array_resampler.h"

#include "dsp/polyphase.h"
#include "dsp/sinc.h"

#include <math.h>
#include <string.h>
#include <volk/volk.h>

// In samples of the lower rate. By Kaiser's formulas: 77 dB, with a transition 0.05 wide.
enum { REACH = 48, PHASES = 128 };

/// Rates this close count as one, so only what lies at the very edge of the band can alias.
static const double SAME_RATE = 0.005;

enum { PIECE = 1024 }; // Outputs.

struct fc_array_resampler {
    size_t reach;
    fc_complex* mixed;
    fc_polyphase bank;
};

size_t fc_array_resampler_reach(double step)
{
    return step < 1 + SAME_RATE ? REACH : fc_round_up((size_t)ceil(REACH * step), 8);
}

fc_array_resampler* fc_array_resampler_create(fc_pool* pool, double step)
{
    const double stretch = fmax(step, 1);
    const size_t reach = fc_array_resampler_reach(step), phases = (size_t)ceil(PHASES / stretch);
    const size_t most = (size_t)(2 * PIECE * stretch) + 2 * reach;
    const fc_polyphase bank = { 2 * reach,
                                phases,
                                FC_NEW(pool, float, (phases + 1) * 2 * reach),
                                FC_NEW(pool, float, most),
                                FC_NEW(pool, float, most) };
    const fc_array_resampler self = { reach, FC_NEW(pool, fc_complex, most), bank };
    if (fc_pool_failed(pool))
        return NULL;

    // Between two rates, the stopband starts at the edge of the narrower band.
    const double width = fabs(step - 1) < SAME_RATE ? 1 : (1 + FC_RESAMPLED_BAND) / 2 / stretch;
    float* tap = bank.taps;
    for (size_t phase = 0; phase <= phases; phase++)
        for (size_t k = 0; k < 2 * reach; k++) {
            const double time = (double)k - (double)(reach - 1) - (double)phase / (double)phases;
            const double window = fc_deep_kaiser(time / (double)reach);
            *tap++ = (float)(width * fc_sinc(width * time) * window);
        }
    return FC_KEEP(pool, self);
}

static void read_mixed(const fc_mixed_array* in, int64_t first, fc_complex* out, size_t count)
{
    const int64_t size = (int64_t)in->array.count, wanted_end = first + (int64_t)count;
    const int64_t start = first < 0 ? 0 : first, end = wanted_end < size ? wanted_end : size;
    memset(out, 0, count * sizeof *out);
    if (start >= end)
        return;
    fc_complex* within = out + (start - first);
    fc_phasor phasor = in->phasor;
    phasor.gain *= (fc_complex)cexp(I * phasor.step * (double)start);
    fc_simd(fc_copy_finite)(in->array.samples + start, within, (size_t)(end - start));
    fc_simd(fc_rotate)(within, in->offset, phasor, within, (size_t)(end - start));
}

static void resample_piece(fc_array_resampler* self,
                           const fc_mixed_array* in,
                           fc_positions grid,
                           fc_complex* out)
{
    const double whole = floor(grid.start), fraction = grid.start - whole;
    const size_t length = (size_t)(fraction + grid.step * (double)grid.count) + 2 * self->reach;
    read_mixed(in, (int64_t)whole - (int64_t)(self->reach - 1), self->mixed, length);
    volk_32fc_deinterleave_32f_x2(
        self->bank.real, self->bank.imaginary, self->mixed, (unsigned)length);
    grid.start = fraction;
    fc_simd(fc_polyphase_filter)(&self->bank, grid, out);
}

void fc_array_resample(fc_array_resampler* resampler,
                       const fc_mixed_array* in,
                       fc_positions grid,
                       fc_complex* out)
{
    if (grid.step == 1 && grid.start == floor(grid.start)) {
        read_mixed(in, (int64_t)grid.start, out, grid.count);
        return;
    }
    for (size_t done = 0; done < grid.count; done += PIECE) {
        const fc_positions piece = { grid.start + grid.step * (double)done,
                                     grid.step,
                                     fc_min(PIECE, grid.count - done) };
        resample_piece(resampler, in, piece, out + done);
    }
}
