// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/link.h"

#include "amplifier/models.h"
#include "coding/code.h"
#include "distortion/reduction.h"
#include "link/carriers.h"
#include "link/clipping_size.h"
#include "simd/dispatch.h"
#include "waveform/pulse.h"
#include "waveform/waveform.h"

#include <inttypes.h>
#include <string.h>

static fbmcclip_status check_settings(fbmcclip_link_config* config)
{
    FC_TRY(fc_simd_check());
    FC_TRY(fc_settings_check(fc_link_settings, config));
    if (config->fft_size % 2 != 0)
        return fc_invalid("fft_size must be even, such as %" PRId64 ", not %" PRId64,
                          config->fft_size + 1,
                          config->fft_size);
    FC_TRY(fc_carriers_check(config->carriers, config->fft_size));
    FC_TRY(fc_pulse_check_taps(config->pulse));
    FC_TRY(fc_constellation_check(config->constellation, config->labeling));
    FC_TRY(fc_amplifier_check(config->amplifier));
    if (strcmp(config->predistortion, "none") != 0 && fc_amplifier_is(config->amplifier, "none"))
        return fc_invalid("predistortion must be none on a link without an amplifier, not %s",
                          config->predistortion);
    return fc_waveform_named(config->waveform)->check(config);
}

static fbmcclip_status derive_sizes(fbmcclip_link* link)
{
    const fbmcclip_link_config* config = &link->config;
    const fc_geometry geometry = fc_link_geometry(link);
    link->carriers = (size_t)config->carriers.count;
    link->frame_symbols = (size_t)config->frame_symbols;

    const size_t symbol_bits = link->carriers * link->constellation.bits;
    const size_t most_symbols = FC_MAX_FRAME_SIZE / fc_max(symbol_bits, geometry.period);
    if (link->frame_symbols > most_symbols)
        return fc_invalid("frame_symbols must be at most %zu on this link, not %zu: a frame holds "
                          "up to %d coded bits and as many samples",
                          most_symbols,
                          link->frame_symbols,
                          FC_MAX_FRAME_SIZE);

    link->frame_points = link->frame_symbols * link->carriers;
    link->coded_bits = link->frame_symbols * symbol_bits;
    link->info_bits = link->code->info_bits(link->coded_bits);
    if (link->info_bits == 0) {
        size_t least = link->frame_symbols;
        while (link->code->info_bits(least * symbol_bits) == 0)
            least++;
        return fc_invalid("frame_symbols must be at least %zu on this link, not %zu: the code's "
                          "tail leaves no room for data",
                          least,
                          link->frame_symbols);
    }
    link->symbol_samples = geometry.period;
    link->frame_samples = link->frame_symbols * geometry.period;
    link->tail_samples = geometry.tail;
    link->reference_power = geometry.power;
    return fc_ok();
}

/// Points the link at lists of its own, in place of the caller's.
static bool own_lists(fbmcclip_link* link, fc_pool* pool)
{
    fbmcclip_link_config* config = &link->config;
    link->bins = fc_carriers_list(pool, config->carriers, config->fft_size);
    if (config->carriers.bins)
        config->carriers.bins = link->bins;

    fbmcclip_pulse* pulse = &config->pulse;
    pulse->taps = pulse->name ? NULL : fc_pool_copy(pool, pulse->taps, pulse->count, sizeof(float));

    fbmcclip_constellation* own = &config->constellation;
    own->points =
        own->name ? NULL : fc_pool_copy(pool, own->points, own->count, sizeof(fc_complex));

    fbmcclip_amplifier* table = &config->amplifier;
    table->rows =
        table->name ? NULL : fc_pool_copy(pool, table->rows, table->count, sizeof *table->rows);

    return link->bins && (pulse->name || pulse->taps) && (own->name || own->points) &&
           (table->name || table->rows);
}

fbmcclip_link* fc_link_copy(fc_pool* pool, const fbmcclip_link* link)
{
    fbmcclip_link* copy = fc_pool_copy(pool, link, 1, sizeof *link);
    if (!copy || !own_lists(copy, pool))
        return NULL;
    copy->pool = NULL;
    return copy;
}

fbmcclip_status fbmcclip_link_create(const fbmcclip_link_config* config, fbmcclip_link** link)
{
    *link = NULL;
    fbmcclip_link draft = { .config = *config };
    FC_TRY(check_settings(&draft.config));
    draft.waveform = fc_waveform_named(config->waveform);
    draft.code = fc_code_named(config->code);
    draft.reduction = fc_reduction_named(config->reduction);
    fc_constellation_init(&draft.constellation, config->constellation, config->labeling);
    draft.has_amplifier = !fc_amplifier_is(config->amplifier, "none");
    draft.predistorts = strcmp(config->predistortion, "none") != 0;
    draft.distorts = draft.reduction->distorts || draft.has_amplifier;
    FC_TRY(derive_sizes(&draft));
    FC_TRY(fc_clipping_size_check(&draft));
    if (draft.reduction->check)
        FC_TRY(draft.reduction->check(&draft));

    fc_pool* pool = fc_pool_create();
    *link = fc_link_copy(pool, &draft);
    if (*link)
        (*link)->pool = pool;
    return fc_pool_settle(pool, *link);
}

void fbmcclip_link_destroy(fbmcclip_link* link)
{
    if (link)
        fc_pool_destroy(link->pool);
}

const fbmcclip_link* fc_link_create_in(fc_pool* pool, const fbmcclip_link_config* config)
{
    fbmcclip_link* link = NULL;
    fbmcclip_link_create(config, &link);
    const fbmcclip_link* copy = link ? fc_link_copy(pool, link) : NULL;
    fbmcclip_link_destroy(link);
    return copy;
}

fbmcclip_status fc_check_link(const fbmcclip_link* link)
{
    return link ? fc_ok() : fc_invalid("link must be a link, such as that of the preset bnc-ofdm");
}

const fbmcclip_link_config* fbmcclip_link_settings(const fbmcclip_link* link)
{
    return &link->config;
}

size_t fbmcclip_link_info_bits(const fbmcclip_link* link) { return link->info_bits; }
size_t fbmcclip_link_frame_samples(const fbmcclip_link* link) { return link->frame_samples; }
size_t fbmcclip_link_tail_samples(const fbmcclip_link* link) { return link->tail_samples; }
size_t fbmcclip_link_frame_points(const fbmcclip_link* link) { return link->frame_points; }
