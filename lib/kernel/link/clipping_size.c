// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/clipping_size.h"

#include "distortion/reduction.h"
#include "waveform/waveform.h"

enum { MOST_SAMPLES = 1 << 21 };

size_t fc_clipping_size(const fbmcclip_link* link)
{
    if (!link->reduction->distorts || link->reduction->clips_samples)
        return 0;
    const fc_geometry symbol = link->waveform->geometry(&link->config, fc_clipping_rate(link));
    return (size_t)link->config.rounds * (symbol.period + symbol.tail);
}

// Each setting is modest, but memory grows with the product of four, and time faster still.
fbmcclip_status fc_clipping_size_check(const fbmcclip_link* link)
{
    const size_t size = fc_clipping_size(link), rounds = (size_t)link->config.rounds;
    if (size <= MOST_SAMPLES)
        return fc_ok();
    const size_t each = size / fc_divisor(rounds);
    const bool blames_rounds = each <= MOST_SAMPLES;
    const size_t given = blames_rounds ? rounds : (size_t)link->config.clip_oversampling;
    return fc_invalid(
        "%s must be at most %zu on this link, not %zu: all rounds together hold up to "
        "%d samples, and each a whole symbol at clip_oversampling",
        blames_rounds ? "rounds" : "clip_oversampling",
        given * MOST_SAMPLES / (blames_rounds ? size : each),
        given,
        MOST_SAMPLES);
}
