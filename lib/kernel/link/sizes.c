// SPDX-License-Identifier: GPL-3.0-or-later
// The limits on a link's sizes.
#include "link/link.h"

enum { MOST_SAMPLES = 1 << 21 };

size_t fc_clipping_size(const fbmcclip_link* link)
{
    if (!link->model.reduction.type->has_rounds)
        return 0;
    const fc_geometry symbol = fc_geometry_of(&link->model.reduction.waveform);
    return (size_t)link->config.rounds * (symbol.period + symbol.tail);
}

// Each setting is modest, but memory grows with the product of four, and time faster still.
static fbmcclip_status check_clipping_size(const fbmcclip_link* link)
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

fbmcclip_status fc_check_sizes(const fbmcclip_link* link)
{
    const size_t symbols = link->frame.symbols,
                 symbol_bits = link->frame.carriers * link->code.label_bits;
    const size_t most = FC_MAX_FRAME_SIZE / fc_max(symbol_bits, link->frame.period);
    if (symbols > most)
        return fc_invalid("frame_symbols must be at most %zu on this link, not %zu: a frame holds "
                          "up to %d coded bits and as many samples",
                          most,
                          symbols,
                          FC_MAX_FRAME_SIZE);
    fc_code_config longer = link->code;
    while (longer.type->info_bits(&longer) == 0)
        longer.coded_bits += symbol_bits;
    const size_t least = longer.coded_bits / fc_divisor(symbol_bits);
    if (symbols < least)
        return fc_invalid("frame_symbols must be at least %zu on this link, not %zu: a shorter "
                          "frame leaves the code too little room for data",
                          least,
                          symbols);
    return check_clipping_size(link);
}
