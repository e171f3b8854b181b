// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/doppler.h"

#include "dsp/random.h"

#include <math.h>

enum {
    LONGEST_LINE = 256, ///< Samples.
    FANS = 64,          ///< Sets of directions, so that the paths share no frequencies.
    FAN_STRIDE = 25,    ///< From one path to the next. Near the golden section, it spreads any few.
    UNIT = 1 << 16, ///< A speed of 1, and one cycle of time. Fading repeats after as many cycles.
};

struct fc_doppler {
    int32_t speeds[FANS][FC_WAVES];
    fc_complex scratch[LONGEST_LINE];
    uint64_t seed;
    double shift;
    double cycles; ///< Of the largest shift, up to the end of the line.

    // The line that the gains are on:
    size_t length, done; ///< In samples.
    size_t path_count;   ///< 0 if there is no line to join.
    bool ends_faded;
    fc_complex *start, *end; ///< Factors of the paths' own gains.
    fc_path* scaled;
};

fc_doppler* fc_doppler_create(fc_pool* pool, size_t most_paths)
{
    fc_doppler self = { .start = FC_NEW(pool, fc_complex, most_paths),
                        .end = FC_NEW(pool, fc_complex, most_paths),
                        .scaled = FC_NEW(pool, fc_path, most_paths) };
    // A fan is turned by 1/8 to 3/8 of its spacing. At 0 or 1/2, pairs of waves would share a
    // shift.
    for (size_t fan = 0; fan < FANS; fan++)
        for (size_t wave = 0; wave < FC_WAVES; wave++) {
            const double place = (double)wave + 0.125 + 0.25 * (double)fan / FANS;
            self.speeds[fan][wave] = (int32_t)lround(UNIT * cos(2 * FC_PI * place / FC_WAVES));
        }
    return FC_KEEP(pool, self);
}

void fc_doppler_set(fc_doppler* doppler, double shift) { doppler->shift = shift; }

void fc_doppler_reset(fc_doppler* doppler, uint64_t seed)
{
    doppler->seed = seed;
    doppler->cycles = 0;
    fc_doppler_begin_burst(doppler);
}

void fc_doppler_begin_burst(fc_doppler* doppler) { doppler->path_count = 0; }

static void find_end(fc_doppler* self)
{
    const uint32_t time = (uint32_t)llround(self->cycles * UNIT);
    uint64_t state = self->seed;
    self->ends_faded = self->shift > 0;
    for (size_t i = 0; i < self->path_count; i++) {
        const int32_t* speeds = self->speeds[(self->seed + i * FAN_STRIDE) % FANS];
        const uint32_t key = (uint32_t)fc_random(&state);
        self->end[i] =
            self->ends_faded ? fc_simd(fc_sum_waves)(speeds, key, time) / sqrtf(FC_WAVES) : 1;
    }
}

static void begin_line(fc_doppler* self)
{
    fc_complex* spare = self->start;
    self->start = self->end;
    self->end = spare;
    const bool is_slow = self->shift * LONGEST_LINE <= FC_MAX_DOPPLER;
    self->length = is_slow ? LONGEST_LINE : fc_max((size_t)(FC_MAX_DOPPLER / self->shift), 1);
    self->done = 0;
    self->cycles = fmod(self->cycles + self->shift * (double)self->length, UNIT);
    find_end(self);
}

/// Convolves with the gains at the start of the line, and with their slopes.
static void follow_line(
    fc_doppler* self, const fc_complex* in, const fc_path* paths, fc_complex* out, size_t count)
{
    for (size_t i = 0; i < self->path_count; i++)
        self->scaled[i] = (fc_path){ paths[i].delay, paths[i].gain * self->start[i] };
    fc_simd(fc_convolve)(in, self->scaled, self->path_count, out, count);
    for (size_t i = 0; i < self->path_count; i++)
        self->scaled[i].gain =
            paths[i].gain * (self->end[i] - self->start[i]) / (float)self->length;
    fc_simd(fc_convolve)(in, self->scaled, self->path_count, self->scratch, count);
    fc_simd(fc_add_ramped)(self->scratch, self->done, out, count);
    self->done += count;
}

void fc_doppler_convolve(fc_doppler* doppler,
                         const fc_complex* in,
                         const fc_path* paths,
                         size_t path_count,
                         fc_complex* out,
                         size_t count)
{
    if (path_count != doppler->path_count) {
        doppler->path_count = path_count;
        doppler->done = doppler->length;
        find_end(doppler);
    }
    size_t at = 0;
    while (at < count) {
        if (doppler->done == doppler->length) {
            if (doppler->shift == 0 && !doppler->ends_faded)
                break;
            begin_line(doppler);
        }
        const size_t piece = fc_min(count - at, doppler->length - doppler->done);
        follow_line(doppler, in + at, paths, out + at, piece);
        at += piece;
    }
    fc_simd(fc_convolve)(in + at, paths, path_count, out + at, count - at);
}
