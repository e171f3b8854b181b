// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/channel_settings.h"

#include "channel/clock.h"
#include "channel/doppler.h"

#include <math.h>

static const char* const FADINGS[] = { "none", "rayleigh", "rayleigh-normalized" };
FC_DEFINE_CHOICES(fc_fading_name, FADINGS, FADINGS[index])

static const double LOOP_BANDWIDTH_HZ = 10e3;
static const double CONVERTER_HEADROOM = 4; ///< Full scale over the RMS of all that arrives: 12 dB.

#define MAX_HZ 1e13 // The link's rate sets the real limit.

#define FIELD(name) FC_FIELD(fbmcclip_channel_config, name)

// clang-format off
const fc_setting fc_channel_settings[] = {
    { FIELD(channel), FC_NAME, "The multipath profile", .choices = fc_profile_name },
    { FIELD(noise_power), FC_REAL, "Of a complex sample", 0, FC_MAX_POWER },
    { FIELD(channel_taps), FC_TAPS, "Your own taps, one for each sample, in place of a profile" },
    { FIELD(fading), FC_NAME, "Draw each tap anew for every frame; normalized keeps their energy",
      .choices = fc_fading_name },
    { FIELD(seed), FC_INTEGER, "Chooses the random numbers", 0, FC_MAX_SEED },
    { FIELD(sites), FC_INTEGER, "sfn-*: transmitters on a hexagonal grid; 7, 19 and 37 fill its rings",
      1, FC_MAX_SITES },
    { FIELD(radius_km), FC_REAL, "sfn-*: from a site to a corner of its cell", 0.001, 1000 },
    { FIELD(shadowing_db), FC_REAL, "sfn-*: the standard deviation of each site's shadowing", 0, 30 },
    { FIELD(doppler_hz), FC_REAL, "Each path fades in time, with Jakes' spectrum up to this shift",
      0, MAX_HZ },
    { FIELD(frequency_offset_hz), FC_REAL, "By which the signal arrives too high", -MAX_HZ, MAX_HZ },
    { FIELD(clock_offset_ppm), FC_REAL, "By which the sender's sample clock is fast",
      -FC_MAX_CLOCK_PPM, FC_MAX_CLOCK_PPM },
    { FIELD(phase_noise_deg), FC_REAL, "RMS, of a synthesizer with a loop bandwidth of 10 kHz", 0, 90 },
    { FIELD(linewidth_hz), FC_REAL, "Of a free oscillator, whose phase walks at random", 0, MAX_HZ },
    { FIELD(iq_image_db), FC_OPTIONAL, "The mirror image that each of the two radios adds", -100, 0 },
    { FIELD(dc_db), FC_OPTIONAL, "The receiver's DC, over reference_power", -100, 60 },
    { FIELD(tone_db), FC_OPTIONAL, "A foreign carrier, over reference_power", -100, 60 },
    { FIELD(tone_hz), FC_REAL, "That carrier's place in the receiver's band", -MAX_HZ, MAX_HZ },
    { FIELD(sample_bits), FC_INTEGER, "Of the receiver's converter; 0 for none", 0, 16 },
    { FIELD(reference_power), FC_OPTIONAL, "The input's mean power; if not given, what the link sends",
      1 / FC_MAX_POWER, FC_MAX_POWER },
    { NULL },
};
// clang-format on

fbmcclip_channel_config fbmcclip_channel_defaults(void)
{
    return (fbmcclip_channel_config){
        .channel = "awgn",
        .fading = "none",
        .seed = 1,
        .sites = 19,
        .radius_km = 1,
        .shadowing_db = 8,
    };
}

fc_tap_grid fc_tap_grid_of(const fbmcclip_link* link)
{
    return link ? (fc_tap_grid){ link->config.sample_rate, link->model.waveform.oversampling }
                : (fc_tap_grid){ 1, 1 };
}

fc_network fc_channel_network(const fbmcclip_link* link, const fbmcclip_channel_config* config)
{
    return fc_network_of(
        (size_t)config->sites, config->radius_km, config->shadowing_db, fc_tap_grid_of(link));
}

double fc_channel_length(const fbmcclip_link* link, const fbmcclip_channel_config* config)
{
    const double length = fc_profile_length(config->channel, fc_tap_grid_of(link));
    if (!fc_profile_is_network(config->channel))
        return length;
    const fc_network network = fc_channel_network(link, config);
    return length + fc_network_longest_delay(&network);
}

double fc_stream_rate(const fbmcclip_link* link)
{
    const fc_tap_grid grid = fc_tap_grid_of(link);
    return grid.sample_rate * (double)grid.oversampling;
}

static double ratio_of(fbmcclip_optional db) { return db.given ? pow(10, db.value / 10) : 0; }

/// Half of its power comes from the two rails' gains, and half from their angle.
static fc_complex image_of(const fbmcclip_channel_config* config)
{
    return (float)sqrt(ratio_of(config->iq_image_db) / 2) * (1 + I);
}

// At right angles to the receiver's, so that the two add in power where they coincide.
fc_complex fc_sender_image(const fbmcclip_channel_config* config) { return I * image_of(config); }

fc_tuner_config fc_tuner_config_of(const fbmcclip_link* link, const fbmcclip_channel_config* config)
{
    const double rate = fc_stream_rate(link);
    const double signal = config->reference_power.given ? config->reference_power.value : 0;
    const double tone = signal * ratio_of(config->tone_db), dc = signal * ratio_of(config->dc_db);
    return (fc_tuner_config){
        .oscillator = { .frequency = config->frequency_offset_hz / rate,
                        .linewidth = config->linewidth_hz / rate,
                        .loop_bandwidth = LOOP_BANDWIDTH_HZ / rate,
                        .jitter = config->phase_noise_deg / 360 },
        .tone_frequency = config->tone_hz / rate,
        .tone_amplitude = (float)sqrt(tone),
        .noise_power = (float)config->noise_power,
        .image = image_of(config),
        .dc = (float)sqrt(dc / 2) * (1 + I),
        .bits = (int)config->sample_bits,
        .full_scale = (float)(CONVERTER_HEADROOM * sqrt(signal + tone + dc + config->noise_power)),
    };
}

static fbmcclip_status check_frequencies(const fbmcclip_link* link,
                                         const fbmcclip_channel_config* config)
{
    const struct {
        const char* name;
        double hz, most; ///< The second is a share of the rate.
    } all[] = {
        { "doppler_hz", config->doppler_hz, FC_MAX_DOPPLER },
        { "frequency_offset_hz", config->frequency_offset_hz, 0.5 },
        { "linewidth_hz", config->linewidth_hz, 0.5 },
        { "tone_hz", config->tone_hz, 0.5 },
    };
    const double rate = fc_stream_rate(link);
    for (size_t i = 0; i < FC_COUNT(all); i++) {
        if (all[i].hz != 0 && !link)
            return fc_invalid("link must be given for %s, which needs a sample rate", all[i].name);
        if (fabs(all[i].hz) > all[i].most * rate)
            return fc_invalid("%s must be within %.10g of 0 at %.10g samples a second, not %.10g",
                              all[i].name,
                              all[i].most * rate,
                              rate,
                              all[i].hz);
    }
    if (config->phase_noise_deg > 0 && !link)
        return fc_invalid("link must be given for phase_noise_deg, which needs a sample rate");
    return fc_ok();
}

/// Measures the link's power only for a setting that needs it, as that takes time.
static fbmcclip_status find_reference(const fbmcclip_link* link, fbmcclip_channel_config* config)
{
    const bool is_needed = config->dc_db.given || config->tone_db.given || config->sample_bits > 0;
    if (config->reference_power.given || !is_needed)
        return fc_ok();
    if (!link)
        return fc_invalid("reference_power must be given, or a link, for dc_db, tone_db and "
                          "sample_bits");
    double ratio = 0;
    FC_TRY(fbmcclip_link_relative_power(link, &ratio));
    config->reference_power =
        (fbmcclip_optional){ true, fmax(ratio * link->frame.power, 1 / FC_MAX_POWER) };
    return fc_ok();
}

static fbmcclip_status check_radios(const fbmcclip_link* link, fbmcclip_channel_config* config)
{
    FC_TRY(check_frequencies(link, config));
    const bool is_fixed = fc_choice_index(fc_fading_name, config->fading) == FC_FIXED;
    const bool is_drawn =
        fc_profile_fades(config->channel) || fc_profile_is_network(config->channel);
    if (config->doppler_hz > 0 && (!is_fixed || is_drawn))
        return fc_invalid("doppler_hz must be 0 with the %s %s, which draws the taps by itself",
                          is_fixed ? "channel" : "fading",
                          is_fixed ? config->channel : config->fading);
    if (config->sample_bits == 1)
        return fc_invalid("sample_bits must be at least 2, or 0 for no converter, not 1");
    return find_reference(link, config);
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
        (fc_profile_fades(config->channel) || fc_profile_is_network(config->channel)))
        return fc_invalid("fading must be none for the channel %s, which fades by itself, not %s",
                          config->channel,
                          config->fading);
    if (fc_profile_fades(config->channel) && link->frame.tail > 0)
        return fc_invalid("channel %s changes with each symbol, so it needs the waveform ofdm, not "
                          "%s, whose symbols overlap; fading works with both",
                          config->channel,
                          link->config.waveform);
    const double length = fc_channel_length(link, config);
    if (length > FC_MAX_CHANNEL_TAPS)
        return fc_invalid("channel must span at most %d samples, but %s spans %.0f at this "
                          "%ssample_rate and oversampling",
                          FC_MAX_CHANNEL_TAPS,
                          config->channel,
                          length,
                          fc_profile_is_network(config->channel) ? "radius_km, " : "");
    return check_radios(link, config);
}
