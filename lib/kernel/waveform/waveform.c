// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/waveform.h"

static const fc_waveform_type* const WAVEFORMS[] = { &fc_ofdm, &fc_smt, &fc_scfdma, &fc_tdma };
FC_DEFINE_CHOICES(fc_waveform_name, WAVEFORMS, WAVEFORMS[index]->name)

const fc_waveform_type* fc_waveform_named(const char* name)
{
    return WAVEFORMS[fc_choice_index(fc_waveform_name, name)];
}

fc_sampling fc_output_sampling(const fbmcclip_link_config* config)
{
    return (fc_sampling){ (size_t)config->oversampling, (size_t)config->cyclic_prefix };
}

fc_geometry fc_link_geometry(const fbmcclip_link* link)
{
    return link->waveform->geometry(&link->config, fc_output_sampling(&link->config));
}

fc_waveform* fc_waveform_create(fc_pool* pool, const fbmcclip_link* link)
{
    return link->waveform->create(pool, link, fc_output_sampling(&link->config));
}
