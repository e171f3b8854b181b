// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/detector.h"

#include "dsp/fft.h"
#include "dsp/filters.h"

#include <math.h>
#include <string.h>

/// The output is judged in cells, each against the REACH cells on either side of it.
enum { CELLS = 4, REACH = 2 };

/// In noise the output's power is exponential, so it passes this many times its mean once in
/// 160,000 samples. Acquisition then refuses that peak, at a small share of the search's cost.
static const float THRESHOLD = 12;

/// A filter serves offsets up to this share of the bandwidth, where as much of the chirp is lost.
static const double FILTER_REACH = 1.0 / 6;

/// A bin this many times above the band's mean holds a tone, and goes with its neighbors.
static const float TONE_OVER_MEAN = 24;
enum { TONE_SKIRT = 3, MOST_EXCISIONS = 6 };

typedef struct {
    const fc_complex* output;
    double frequency;
    float energy;
    float peak_power;
} cell;

struct fc_detector {
    fc_sync_config config;
    size_t chirp;
    size_t cell_size;
    size_t filters; ///< An odd number, side by side in frequency,
    size_t spacing; ///< and so many bins apart.
    fc_fft* forward;
    fc_fft* inverse;
    fc_complex* spectrum;   ///< The chirp's, twice over.
    fc_complex* outputs[2]; ///< Of all filters for the last block, and for the one before.

    cell cells[2 * CELLS]; ///< Of those two blocks, the older first.
    size_t judged;         ///< Of the CELLS cells from REACH on.
    int64_t next_block;
    int64_t silence_ends;
};

fc_detector* fc_detector_create(fc_pool* pool, const fc_sync_config* config)
{
    const size_t size = 2 * config->chirp; // Overlap and save.
    const fc_complex* preamble = fc_preamble_create(pool, config, 0, false);
    const double reach = FILTER_REACH * config->bandwidth;
    const size_t filters = 1 + 2 * (size_t)ceil(fmax(config->most_offset / reach - 1.05, 0) / 2);
    const fc_detector self = {
        .config = *config,
        .filters = filters,
        .spacing = (size_t)(2 * reach * (double)size),
        .chirp = config->chirp,
        .cell_size = config->chirp / CELLS,
        .forward = fc_fft_create(pool, size, FC_FORWARD),
        .inverse = fc_fft_create(pool, size, FC_INVERSE),
        .spectrum = FC_NEW(pool, fc_complex, 2 * size),
        .outputs = { FC_NEW(pool, fc_complex, filters * size),
                     FC_NEW(pool, fc_complex, filters * size) },
    };
    if (fc_pool_failed(pool))
        return NULL;
    fc_simd(fc_scale)(preamble, 1 / (float)(size * self.chirp), self.forward->in, self.chirp);
    fc_fft_transform(self.forward, self.forward->in, self.spectrum);
    memcpy(self.spectrum + size, self.spectrum, size * sizeof *self.spectrum);
    return FC_KEEP(pool, self);
}

// A frequency offset can put the peak before the chirp's start, so the search starts early.
void fc_detector_restart(fc_detector* detector, int64_t position)
{
    memset(detector->cells, 0, sizeof detector->cells);
    detector->judged = CELLS;
    detector->next_block = position - (int64_t)detector->chirp / 2;
    detector->silence_ends = position;
}

int64_t fc_detector_horizon(const fc_detector* detector)
{
    const size_t ahead = detector->judged == CELLS ? 2 * detector->chirp : detector->chirp;
    return detector->next_block + (int64_t)ahead;
}

/// A tone would raise the output everywhere, as noise of its power does.
static void excise_tones(const fc_detector* self, fc_complex* bins, size_t size)
{
    const float band = (float)(self->config.bandwidth * (double)size);
    for (int i = 0; i < MOST_EXCISIONS; i++) {
        if (!(fc_simd(fc_peak_power)(bins, size) > TONE_OVER_MEAN * fc_energy(bins, size) / band))
            return;
        const size_t tone = fc_strongest_path((fbmcclip_taps){ bins, size });
        for (int64_t beside = -TONE_SKIRT; beside <= TONE_SKIRT; beside++)
            bins[fc_wrap((int64_t)tone + beside, size)] = 0;
    }
}

/// Each of the newer cells keeps the filter with the highest peak.
static void run_filter(fc_detector* self, size_t filter)
{
    const size_t size = self->forward->size;
    const int64_t shift = ((int64_t)filter - (int64_t)self->filters / 2) * (int64_t)self->spacing;
    fc_complex* output = self->outputs[0] + filter * size;
    fc_simd(fc_times_conjugate)(
        self->forward->out, self->spectrum + fc_wrap(-shift, size), self->inverse->in, size);
    fc_fft_transform(self->inverse, self->inverse->in, output);
    for (cell* own = self->cells + CELLS; own < self->cells + FC_COUNT(self->cells); own++) {
        const float peak_power = fc_simd(fc_peak_power)(output, self->cell_size);
        if (filter == 0 || peak_power > own->peak_power)
            *own = (cell){
                output, (double)shift / (double)size, fc_energy(output, self->cell_size), peak_power
            };
        output += self->cell_size;
    }
}

static void filter_block(fc_detector* self, fc_excerpt stream)
{
    fc_complex* older = self->outputs[1];
    self->outputs[1] = self->outputs[0];
    self->outputs[0] = older;
    memcpy(self->cells, self->cells + CELLS, CELLS * sizeof *self->cells);
    stream = fc_excerpt_within(stream, self->silence_ends, stream.end);
    fc_excerpt_copy(stream, self->next_block, self->forward->in, self->forward->size);
    fc_fft_execute(self->forward);
    if (self->config.has_spurs)
        excise_tones(self, self->forward->out, self->forward->size);
    for (size_t filter = 0; filter < self->filters; filter++)
        run_filter(self, filter);
    self->next_block += (int64_t)self->chirp;
    self->judged = 0;
}

static bool stands_out(const fc_detector* self, const cell* own)
{
    float energy = 0;
    for (const cell* other = own - REACH; other <= own + REACH; other++)
        energy += other->energy;
    return own->peak_power > THRESHOLD * energy / (float)((2 * REACH + 1) * self->cell_size) &&
           own->peak_power >= own[-1].peak_power && own->peak_power > own[1].peak_power;
}

bool fc_detector_step(fc_detector* detector, fc_excerpt stream, fc_peak* peak)
{
    if (detector->judged == CELLS)
        filter_block(detector, stream);
    while (detector->judged < CELLS) {
        const size_t index = REACH + detector->judged++;
        const cell* own = &detector->cells[index];
        if (stands_out(detector, own)) {
            const size_t place =
                index * detector->cell_size +
                fc_strongest_path((fbmcclip_taps){ own->output, detector->cell_size });
            *peak = (fc_peak){ detector->next_block - 2 * (int64_t)detector->chirp + (int64_t)place,
                               own->frequency };
            return true;
        }
    }
    return false;
}
