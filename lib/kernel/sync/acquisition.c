// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/acquisition.h"

#include "dsp/fft.h"
#include "dsp/filters.h"
#include "sync/frequency_search.h"

#include <math.h>

enum { TRAINING_PASSES = 3 };

/// An echo counts if it is this many times above the noise on a tap, which noise is once in 3000,
static const float ECHO_OVER_NOISE = 8;
/// and no weaker than this share of the strongest: Hann's sidelobes are at -31 dB.
static const float WEAKEST_ECHO = 1.5e-3F;

/// Of noise, a fit explains one sample's power for each tap, and the detector has picked a place
/// where that is some 12 more. No header could be read behind a preamble as weak as this.
static const float EXPLAINED_NOISE = 40;

/// Of the noise.
static const double SLIGHT_BLUR = 0.05;

/// What the aligner and the taps' fit leave of a signal of power 1.
static const float LEAST_NOISE = 1e-5F;

struct fc_acquisition {
    const fc_sync_config* config;
    size_t echoes; ///< Their longest span, in samples.
    size_t skirt;  ///< Taps before the first echo, and after the last.
    fc_frequency_search* search;
    const fc_complex* preamble;
    const fc_complex* tapered;
    fc_fft* fft;          ///< Of the preamble's length.
    fc_complex* aligned;  ///< The preamble, with room for its echoes on either side.
    fc_complex* response; ///< For each delay from -echoes to echoes.
};

static size_t echoes_of(const fc_sync_config* config) { return config->size / 8; }

static size_t skirt_of(const fc_sync_config* config) { return (size_t)ceil(3 / config->bandwidth); }

size_t fc_estimated_lead(const fc_sync_config* config) { return 2 * skirt_of(config); }

size_t fc_estimated_taps(const fc_sync_config* config)
{
    return echoes_of(config) + 1 + 2 * skirt_of(config);
}

fc_acquisition* fc_acquisition_create(fc_pool* pool, const fc_sync_config* config)
{
    const size_t echoes = echoes_of(config), length = 2 * config->chirp;
    const fc_acquisition self = {
        .config = config,
        .echoes = echoes,
        .skirt = skirt_of(config),
        .search = fc_frequency_search_create(pool, config),
        .preamble = fc_preamble_create(pool, config, fc_estimated_taps(config), false),
        .tapered = fc_preamble_create(pool, config, 2 * echoes, true),
        .fft = fc_fft_create(pool, length, FC_FORWARD),
        .aligned = FC_NEW(pool, fc_complex, length + 2 * echoes),
        .response = FC_NEW(pool, fc_complex, 2 * echoes + 1),
    };
    return FC_KEEP(pool, self);
}

fc_known fc_acquisition_preamble(const fc_acquisition* acquisition)
{
    return (fc_known){ acquisition->preamble, 2 * acquisition->config->chirp, 0 };
}

/// Indices into `response`, both included.
typedef struct {
    size_t first, last;
} span;

/// Of the longest spans that hold the strongest path, the one with the most energy.
static span strongest_span(const fc_acquisition* self, size_t strongest)
{
    size_t best = strongest - fc_min(strongest, self->echoes);
    float gained = 0; // Since the best.
    for (size_t first = best + 1; first <= fc_min(strongest, self->echoes); first++) {
        gained +=
            fc_norm(self->response[first + self->echoes]) - fc_norm(self->response[first - 1]);
        if (gained > 0) {
            best = first;
            gained = 0;
        }
    }
    return (span){ best, best + self->echoes };
}

/// The fewer taps, the less noise is in their fit. The noise on a tap is judged by those outside.
static span trimmed(const fc_acquisition* self, span echoes, size_t strongest)
{
    const fc_complex* response = self->response;
    const float outside = fc_energy(response, echoes.first) +
                          fc_energy(response + echoes.last + 1, self->echoes - echoes.first);
    const float least = fmaxf(ECHO_OVER_NOISE * outside / (float)self->echoes,
                              WEAKEST_ECHO * fc_norm(response[strongest]));
    while (echoes.first < strongest && fc_norm(response[echoes.first]) < least)
        echoes.first++;
    while (echoes.last > strongest && fc_norm(response[echoes.last]) < least)
        echoes.last--;
    return echoes;
}

/// Moves the tracker's origin from near the strongest path to the first tap. Returns the position
/// of that path.
static int64_t place_taps(fc_acquisition* self, fc_tracker* tracker, fc_excerpt stream)
{
    fc_burst_alignment* alignment = &tracker->alignment;
    const size_t count = 2 * (self->config->chirp + self->echoes);
    const int64_t earliest = -(int64_t)self->echoes;
    fc_align(tracker->aligner, alignment, stream, earliest, self->aligned, count);
    fc_simd(fc_lag_products)(
        self->aligned, self->tapered, count, self->response, 2 * self->echoes + 1);
    const size_t strongest =
        fc_strongest_path((fbmcclip_taps){ self->response, 2 * self->echoes + 1 });
    const span echoes = trimmed(self, strongest_span(self, strongest), strongest);

    const int64_t start = alignment->origin + earliest;
    alignment->origin = start + (int64_t)echoes.first - (int64_t)self->skirt;
    fc_channel_fit_restart(tracker->channel, echoes.last - echoes.first + 1 + 2 * self->skirt);
    return start + (int64_t)strongest;
}

/// From the carriers' band alone, as a radio's filters and its neighbors shape the rest.
static float noise_power_in(const fc_acquisition* self, const fc_tracker* tracker)
{
    const fc_fft* fft = self->fft;
    const double size = (double)fft->size;
    const int64_t lowest = llround((self->config->center - self->config->bandwidth / 2) * size);
    const int64_t bins = llround(self->config->bandwidth * size);
    fc_fft_transform(fft, tracker->residual, fft->out);
    const size_t first = fc_wrap(lowest, fft->size),
                 before_end = fc_min((size_t)bins, fft->size - first);
    const float energy =
        fc_energy(fft->out + first, before_end) + fc_energy(fft->out, (size_t)bins - before_end);
    const double free_samples = size - (double)fc_channel_fit_taps(tracker->channel).count;
    return fmaxf((float)(energy / (double)bins / free_samples), LEAST_NOISE);
}

/// Returns whether the channel's fit explains more than it would of noise.
static bool
train(fc_acquisition* self, fc_tracker* tracker, fc_excerpt stream, int passes, fc_acquired* found)
{
    const fc_known preamble = fc_acquisition_preamble(self);
    for (int pass = 0; pass < passes; pass++)
        fc_tracker_train(tracker, stream, preamble);
    const float energy = fc_energy(tracker->predicted, preamble.count);
    const float taps = (float)fc_channel_fit_taps(tracker->channel).count;
    found->noise_power = noise_power_in(self, tracker);
    found->power_gain = energy / fc_energy(preamble.samples, preamble.count);
    return isnormal(found->power_gain) && energy / found->noise_power > EXPLAINED_NOISE + 2 * taps;
}

bool fc_acquire(fc_acquisition* acquisition,
                fc_tracker* tracker,
                fc_excerpt stream,
                fc_peak peak,
                fc_acquired* found)
{
    const fc_sync_config* config = acquisition->config;
    const size_t count = 2 * config->chirp;
    tracker->alignment = (fc_burst_alignment){ 0 };
    const fc_complex* samples = fc_tracker_find_spurs(tracker, stream, peak.position);
    const float power = fc_energy(samples, count) / (float)count;
    if (!isnormal(power))
        return false;

    // A chirp that lies too high has reached each frequency too early.
    const double frequency =
        fc_frequency_search_execute(acquisition->search, samples, peak.frequency);
    tracker->alignment = (fc_burst_alignment){
        .origin = peak.position + llround((frequency - peak.frequency) / fc_chirp_rate(config)),
        .delay = fc_trend_from(0, 0, 0, 1),
        .phase = fc_trend_from(0, 0, 2 * FC_PI * frequency, 1),
        .spurs = tracker->alignment.spurs,
        .gain = 1 / sqrtf(power),
    };
    found->position = place_taps(acquisition, tracker, stream) - (int64_t)config->lead;
    return train(acquisition, tracker, stream, TRAINING_PASSES + config->has_spurs, found);
}

// A delay d leaves an error of the power (2 pi d bandwidth)^2 / 12, and d is spread evenly too.
bool fc_reacquire(fc_acquisition* acquisition,
                  fc_tracker* tracker,
                  fc_excerpt stream,
                  fc_acquired* found)
{
    const fc_sync_config* config = acquisition->config;
    const double slip = fc_trend_slope(&tracker->alignment.delay) * 2 * (double)config->chirp;
    if (pow(2 * FC_PI * slip * config->bandwidth / 12, 2) < SLIGHT_BLUR * found->noise_power)
        return false;
    fc_acquired again = *found;
    if (train(acquisition, tracker, stream, TRAINING_PASSES - 1, &again))
        *found = again;
    return true;
}
