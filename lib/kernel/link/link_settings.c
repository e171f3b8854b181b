// SPDX-License-Identifier: GPL-3.0-or-later
// The settings of a link, with their ranges, and the presets.
#include "coding/code.h"
#include "distortion/reduction.h"
#include "link/carriers.h"
#include "link/link.h"
#include "waveform/pulse.h"
#include "waveform/pulse_shapes.h"
#include "waveform/waveform.h"

#define FIELD(name) FC_FIELD(fbmcclip_link_config, name)

// clang-format off
const fc_setting fc_link_settings[] = {
    { FIELD(waveform), FC_NAME, "OFDM, or FBMC/OQAM (smt)", .choices = fc_waveform_name },
    { FIELD(sample_rate), FC_REAL, "Samples a second, before oversampling", 1, 1e12 },
    { FIELD(fft_size), FC_INTEGER, "Carrier spacings in the sample rate; even",
      16, FC_MAX_FFT_SIZE },
    { FIELD(carriers), FC_CARRIERS, "A count, placed around an empty DC bin, or signed bins" },
    { FIELD(cyclic_prefix), FC_INTEGER, "OFDM: samples of prefix, before oversampling",
      0, FC_MAX_FFT_SIZE },
    { FIELD(pulse), FC_PULSE, "SMT: the pulse, by name or as taps", .choices = fc_pulse_name },
    { FIELD(overlap), FC_INTEGER, "SMT: the pulse's length in symbols", 2, FC_MAX_OVERLAP },
    { FIELD(roll_off), FC_REAL, "SMT: excess bandwidth of the rrc pulse", 0.01, 1 },
    { FIELD(oversampling), FC_INTEGER, "Samples sent for each at the sample rate", 1, 16 },
    { FIELD(constellation), FC_CONSTELLATION, "By name, or as points in the order of their labels",
      .choices = fc_constellation_name },
    { FIELD(labeling), FC_NAME, "Which bits go on which point", .choices = fc_labeling_name },
    { FIELD(code), FC_NAME, "The error-correcting code", .choices = fc_code_name },
    { FIELD(frame_symbols), FC_INTEGER, "Symbols in a frame, which is one codeword", 1, 65536 },
    { FIELD(interleaver_seed), FC_INTEGER, "Chooses the bit interleaver", 0, FC_MAX_SEED },
    { FIELD(reduction), FC_NAME, "How peaks are cut", .choices = fc_reduction_name },
    { FIELD(clip_db), FC_REAL, "Clipping level in dB over the unclipped mean power", -20, 40 },
    { FIELD(clip_oversampling), FC_INTEGER, "clip-filter: oversampling while clipping", 1, 16 },
    { FIELD(rounds), FC_INTEGER, "clip-filter: how often to clip and filter", 1, 32 },
    { NULL },
};
// clang-format on

fbmcclip_status fc_check_clip_db(double clip_db)
{
    return fc_setting_check(fc_link_settings, "clip_db", &clip_db);
}

/// Table 1 of Kollár and Horváth (2012).
static fbmcclip_link_config bnc_ofdm(void)
{
    return (fbmcclip_link_config){
        .waveform = "ofdm",
        .sample_rate = 8e6,
        .fft_size = 1024,
        .carriers = { .count = 768 },
        .cyclic_prefix = 128,
        .pulse = { .name = "phydyas" },
        .overlap = 4,
        .roll_off = 1,
        .oversampling = 1,
        .constellation = { .name = "16qam" },
        .labeling = "gray",
        .code = "rsc",
        .frame_symbols = 16,
        .interleaver_seed = 1,
        .reduction = "clip-filter",
        .clip_db = 1,
        .clip_oversampling = 1,
        .rounds = 1,
    };
}

static fbmcclip_link_config bnc_smt(void)
{
    fbmcclip_link_config config = bnc_ofdm();
    config.waveform = "smt";
    config.cyclic_prefix = 0;
    return config;
}

/// Section III-B of the Turbo-DAR paper.
static fbmcclip_link_config turbo_dar(void)
{
    fbmcclip_link_config config = bnc_ofdm();
    config.fft_size = 64;
    config.carriers.count = 64;
    config.cyclic_prefix = 0;
    config.frame_symbols = 32;
    config.reduction = "clip";
    return config;
}

static const struct {
    const char* name;
    fbmcclip_link_config (*settings)(void);
} PRESETS[] = {
    { "bnc-ofdm", bnc_ofdm },
    { "bnc-smt", bnc_smt },
    { "turbo-dar", turbo_dar },
};

FC_DEFINE_CHOICES(fc_preset_name, PRESETS, PRESETS[index].name)

fbmcclip_status fbmcclip_link_preset(const char* preset, fbmcclip_link_config* config)
{
    FC_TRY(fc_check_choice("preset", &preset, fc_preset_name));
    *config = PRESETS[fc_choice_index(fc_preset_name, preset)].settings();
    return fc_ok();
}
