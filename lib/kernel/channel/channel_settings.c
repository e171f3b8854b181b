// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_settings.h"

#include "channel/profiles.h"

static const char* const FADINGS[] = { "none", "rayleigh", "rayleigh-normalized" };
FC_DEFINE_CHOICES(fc_fading_name, FADINGS, FADINGS[index])

#define FIELD(name) FC_FIELD(fbmcclip_channel_config, name)

// clang-format off
const fc_setting fc_channel_settings[] = {
    { FIELD(channel), FC_NAME, "The multipath profile", .choices = fc_profile_name },
    { FIELD(noise_power), FC_REAL, "Of a complex sample", 0, FC_MAX_POWER },
    { FIELD(channel_taps), FC_TAPS, "Your own taps, one for each sample, in place of a profile" },
    { FIELD(fading), FC_NAME, "Draw each tap anew for every frame; normalized keeps their energy",
      .choices = fc_fading_name },
    { FIELD(seed), FC_INTEGER, "Chooses the random numbers", 0, FC_MAX_SEED },
    { NULL },
};
// clang-format on

fbmcclip_channel_config fbmcclip_channel_defaults(void)
{
    return (fbmcclip_channel_config){ .channel = "awgn", .fading = "none", .seed = 1 };
}

fbmcclip_status fc_channel_check(const fbmcclip_link* link, fbmcclip_channel_config* config)
{
    FC_TRY(fc_simd_check());
    FC_TRY(fc_settings_check(fc_channel_settings, config));
    FC_TRY(fc_check_taps(config->channel_taps, FC_MAX_CHANNEL_TAPS));
    const bool has_echoes = fc_profile_has_echoes(config->channel);
    if (has_echoes && config->channel_taps.count > 0)
        return fc_invalid("channel must be awgn when channel_taps are given, not %s",
                          config->channel);
    if (has_echoes && !link)
        return fc_invalid("link must be given for the channel %s, which needs a sample rate",
                          config->channel);
    if (fc_choice_index(fc_fading_name, config->fading) != FC_FIXED && !link)
        return fc_invalid("link must be given for the fading %s, which needs a frame's length",
                          config->fading);
    if (fc_choice_index(fc_fading_name, config->fading) != FC_FIXED &&
        fc_profile_fades(config->channel))
        return fc_invalid("fading must be none for the channel %s, which fades by itself, not %s",
                          config->channel,
                          config->fading);
    if (fc_profile_fades(config->channel) && link->tail_samples > 0)
        return fc_invalid("channel %s changes with each symbol, so it needs the waveform ofdm, not "
                          "%s, whose symbols overlap; fading works with both",
                          config->channel,
                          link->config.waveform);
    const double length = fc_profile_length(config->channel, link);
    if (length > FC_MAX_CHANNEL_TAPS)
        return fc_invalid("channel must span at most %d samples, but %s spans %.0f at this "
                          "sample_rate and oversampling",
                          FC_MAX_CHANNEL_TAPS,
                          config->channel,
                          length);
    return fc_ok();
}
