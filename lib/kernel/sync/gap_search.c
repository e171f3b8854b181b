// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/gap_search.h"

#include "dsp/correlation.h"
#include "dsp/filters.h"

#include <math.h>

/// The correlation with anything else passes this many times its mean power once in 500 million.
static const float THRESHOLD = 20;

struct fc_gap_search {
    fc_pilot_meter* meter;
    fc_frame_shape frame;
    fc_fft *forward, *inverse;
    fc_complex* pilots; ///< With a past of zeros.
};

fc_gap_search*
fc_gap_search_create(fc_pool* pool, fc_pilot_meter* meter, fc_frame_shape frame, size_t most_taps)
{
    const size_t most = (FC_MAX_GAP_SYMBOLS + 2 * frame.symbols + 1) * frame.period + frame.tail;
    fc_complex* memory = FC_NEW(pool, fc_complex, most_taps + most);
    const fc_gap_search self = { meter,
                                 frame,
                                 fc_fft_create_rough(pool, fc_fft_size_from(most), FC_FORWARD),
                                 fc_fft_create_rough(pool, fc_fft_size_from(most), FC_INVERSE),
                                 memory ? memory + most_taps : NULL };
    return FC_KEEP(pool, self);
}

/// Of the first `count` samples of the transform's input, brought to an energy of 1.
static void transform(const fc_fft* fft, size_t count, fc_complex* out)
{
    fc_simd(fc_scale)(fft->in, 1 / sqrtf(fc_energy(fft->in, count)), fft->in, count);
    memset(fft->in + count, 0, (fft->size - count) * sizeof *fft->in);
    fc_fft_transform(fft, fft->in, out);
}

bool fc_find_gap(fc_gap_search* search,
                 const fc_tracker* tracker,
                 fc_excerpt stream,
                 fc_pilot_run run,
                 size_t following,
                 int64_t* samples)
{
    // The pilots start a symbol early, for a stream that has gained a few samples.
    const fc_fft *forward = search->forward, *inverse = search->inverse;
    const size_t period = search->frame.period, own = fc_min(run.count, search->frame.symbols);
    const size_t later = fc_min(following + run.count - own, FC_MAX_GAP_SYMBOLS);
    const size_t count = (1 + own + later) * period + search->frame.tail;
    fc_synthesize_pilots(search->meter, run.first - 1, 1 + own + later, search->pilots);
    fc_channel_fit_predict(tracker->channel, search->pilots, forward->in, count);
    transform(forward, count, inverse->in);
    fc_align(tracker->aligner, &tracker->certain, stream, run.time, forward->in, own * period);
    transform(forward, own * period, forward->out);
    fc_simd(fc_times_conjugate)(inverse->in, forward->out, inverse->in, inverse->size);
    fc_fft_execute(inverse);

    const size_t lags = (2 + later) * period;
    const size_t best = 1 + fc_strongest_path((fbmcclip_taps){ inverse->out + 1, lags - 2 });
    const fc_complex* peak = inverse->out + best;
    if (!(fc_norm(*peak) * (float)lags > THRESHOLD * fc_energy(inverse->out, lags)))
        return false;
    const double early = (double)best + fc_peak_between(peak) - (double)period;
    *samples = llround(early * (1 + fc_trend_slope(&tracker->certain.delay)));
    return true;
}
