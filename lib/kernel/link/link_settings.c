// SPDX-License-Identifier: GPL-3.0-or-later
// The settings of a link, with their ranges, and the presets.
#include "link/link.h"
#include "reduction/rcfbd.h"
#include "waveform/carriers.h"

static const char* const PREDISTORTIONS[] = { "none", "static", "digital" };
FC_DEFINE_CHOICES(fc_predistortion_name, PREDISTORTIONS, PREDISTORTIONS[index])

static const char* const SCHEDULES[] = { "varying", "constant" };
FC_DEFINE_CHOICES(fc_schedule_name, SCHEDULES, SCHEDULES[index])

#define FIELD(name) FC_FIELD(fbmcclip_link_config, name)

// clang-format off
const fc_setting fc_link_settings[] = {
    { FIELD(waveform), FC_NAME, "smt is FBMC/OQAM", .choices = fc_waveform_name },
    { FIELD(sample_rate), FC_REAL, "Samples a second, before oversampling", 1, 1e12 },
    { FIELD(fft_size), FC_INTEGER, "Carrier spacings in the sample rate; even",
      16, FC_MAX_FFT_SIZE },
    { FIELD(carriers), FC_CARRIERS, "A count, placed around an empty DC bin, or signed bins" },
    { FIELD(cyclic_prefix), FC_INTEGER, "OFDM, SC-FDMA: samples of prefix, before oversampling",
      0, FC_MAX_FFT_SIZE },
    { FIELD(pulse), FC_PULSE, "SMT: the pulse, by name or as taps", .choices = fc_pulse_name },
    { FIELD(overlap), FC_INTEGER, "SMT, TDMA: the pulse's length in symbols",
      2, FC_MAX_OVERLAP },
    { FIELD(roll_off), FC_REAL, "SMT, TDMA: excess bandwidth of the rrc pulse", 0.01, 1 },
    { FIELD(oversampling), FC_INTEGER, "Samples sent for each at the sample rate", 1, 16 },
    { FIELD(constellation), FC_CONSTELLATION, "By name, or as points in the order of their labels",
      .choices = fc_constellation_name },
    { FIELD(labeling), FC_NAME, "Which bits go on which point", .choices = fc_labeling_name },
    { FIELD(code), FC_NAME, "The error-correcting code", .choices = fc_code_name },
    { FIELD(code_rate), FC_OPTIONAL, "ldpc: the share of information, such as 0.75 or 3/4; 1/2 if not given",
      0.2, 0.93 },
    { FIELD(frame_symbols), FC_INTEGER, "Symbols in a frame, which is decoded as a whole", 1, 65536 },
    { FIELD(interleaver_seed), FC_INTEGER, "Chooses the bit interleaver", 0, FC_MAX_SEED },
    { FIELD(reduction), FC_NAME, "How peaks are cut", .choices = fc_reduction_name },
    { FIELD(clip_db), FC_REAL, "Clipping level in dB over the unclipped mean power", -20, 40 },
    { FIELD(clip_oversampling), FC_INTEGER, "clip-filter, rcfbd: oversampling while clipping",
      1, 16 },
    { FIELD(rounds), FC_INTEGER, "clip-filter, rcfbd: how often to clip and filter",
      1, FC_MAX_ROUNDS },
    { FIELD(bound), FC_REAL, "rcfbd: how far a point may move, in half-distances between points; "
      "the outermost move outward freely, even at 0",
      0, 4 },
    { FIELD(schedule), FC_NAME, "rcfbd: whether level and bound vary from round to round",
      .choices = fc_schedule_name },
    { FIELD(amplifier), FC_AMPLIFIER, "What follows the transmitter: a formula, a table or a fitted model",
      .choices = fc_amplifier_name },
    { FIELD(rapp_smoothness), FC_REAL, "rapp: the higher, the sharper its knee", 0.5, 100 },
    { FIELD(rapp_phase_deg), FC_REAL, "rapp: the phase shift at saturation", -90, 90 },
    { FIELD(saleh_phase_deg), FC_REAL, "saleh: the phase shift far beyond saturation", -90, 90 },
    { FIELD(saleh_phase_knee), FC_REAL, "saleh: the higher, the sooner the phase shifts", 0, 100 },
    { FIELD(input_backoff_db), FC_REAL, "The amplifier's saturation in dB over the unclipped mean",
      -20, 60 },
    { FIELD(predistortion), FC_NAME, "digital straightens the amplifier; static only moves the "
      "points against its warping, and does not improve the ACLR",
      .choices = fc_predistortion_name },
    { FIELD(air_format), FC_INTEGER, "Bursts: the version of their format; 2 has modes and pilots", 1, 2 },
    { NULL },
};
// clang-format on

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
        .bound = 0.5,
        .schedule = "varying",
        .amplifier = { .name = "none" },
        .rapp_smoothness = 2.66, // With the phase, a fit to Dimitrov's Ka-band amplifier.
        .rapp_phase_deg = 11.6,
        .saleh_phase_deg = 25.2,   // Saleh's tube of 1981: 4.0033 / 9.1040 rad,
        .saleh_phase_knee = 1.976, // and 9.1040 / (4 * 1.1517).
        .input_backoff_db = 3,
        .predistortion = "none",
        .air_format = 1,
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

/// Uncoded OFDM on all bins, into an amplifier.
static fbmcclip_link_config amplified(int64_t fft_size, int64_t oversampling, const char* amplifier)
{
    fbmcclip_link_config config = turbo_dar();
    config.fft_size = config.carriers.count = fft_size;
    config.oversampling = oversampling;
    config.code = "none";
    config.reduction = "none";
    config.clip_oversampling = 2;
    config.amplifier.name = amplifier;
    return config;
}

/// The simulations of the RCFBD report.
static fbmcclip_link_config rcfbd(void)
{
    fbmcclip_link_config config = amplified(128, 4, "limiter");
    config.reduction = "rcfbd";
    config.clip_db = 3;
    config.rounds = 8;
    return config;
}

/// Dimitrov's satellite return link, for one user.
static fbmcclip_link_config satellite(const char* waveform, double roll_off)
{
    fbmcclip_link_config config = amplified(64, 8, "rapp");
    config.waveform = waveform;
    config.roll_off = roll_off;
    config.overlap = 16;
    return config;
}

static fbmcclip_link_config sat_tdma20(void) { return satellite("tdma", 0.2); }
static fbmcclip_link_config sat_tdma5(void) { return satellite("tdma", 0.05); }
static fbmcclip_link_config sat_scfdma(void) { return satellite("scfdma", 1); }
static fbmcclip_link_config sat_ofdma(void) { return satellite("ofdm", 1); }

#define FIVE_BINS(k) (k), (k) + 1, (k) + 2, (k) + 3, (k) + 4
#define TWENTY_BINS(k) FIVE_BINS(k), FIVE_BINS((k) + 5), FIVE_BINS((k) + 10), FIVE_BINS((k) + 15)
#define SIXTY_BINS(k) TWENTY_BINS(k), TWENTY_BINS((k) + 20), TWENTY_BINS((k) + 40)

/// Section 6 of Caus and others (2013): LTE's 10 MHz, with the DC bin in use.
static fbmcclip_link_config network(fbmcclip_link_config config, int64_t cyclic_prefix)
{
    static const int64_t bins[] = { SIXTY_BINS(-300), SIXTY_BINS(-240), SIXTY_BINS(-180),
                                    SIXTY_BINS(-120), SIXTY_BINS(-60),  SIXTY_BINS(0),
                                    SIXTY_BINS(60),   SIXTY_BINS(120),  SIXTY_BINS(180),
                                    SIXTY_BINS(240) };
    config.sample_rate = 15.36e6;
    config.carriers = (fbmcclip_carriers){ .count = FC_COUNT(bins), .bins = bins };
    config.cyclic_prefix = cyclic_prefix;
    config.code = "turbo";
    config.frame_symbols = 10;
    config.reduction = "none";
    return config;
}

static fbmcclip_link_config sfn_ofdm(void) { return network(bnc_ofdm(), 256); }
static fbmcclip_link_config sfn_smt(void) { return network(bnc_smt(), 0); }

/// docs/modem.md has the measurements that chose these.
static fbmcclip_link_config modem_smt(void)
{
    fbmcclip_link_config config = bnc_smt();
    config.sample_rate = 1e6;
    config.fft_size = 256;
    config.carriers.count = 192;
    config.constellation.name = "64qam";
    config.code = "turbo";
    config.frame_symbols = 8;
    config.clip_oversampling = 2;
    return config;
}

static fbmcclip_link_config modem_ofdm(void)
{
    fbmcclip_link_config config = modem_smt();
    config.waveform = "ofdm";
    config.cyclic_prefix = 32;
    return config;
}

/// In mode 5 of air format 2.
static fbmcclip_link_config radio_smt(void)
{
    fbmcclip_link_config config = modem_smt();
    config.air_format = 2;
    config.constellation.name = "16qam";
    config.code = "ldpc-matched";
    config.code_rate = (fbmcclip_optional){ true, 9.0 / 16 };
    config.frame_symbols = 16;
    config.rounds = 4;
    return config;
}

static fbmcclip_link_config radio_ofdm(void)
{
    fbmcclip_link_config config = radio_smt();
    config.waveform = "ofdm";
    config.cyclic_prefix = 40;
    return config;
}

static const struct {
    const char* name;
    fbmcclip_link_config (*settings)(void);
    bool is_for_bursts;
} PRESETS[] = {
    { "bnc-ofdm", bnc_ofdm },           { "bnc-smt", bnc_smt },
    { "turbo-dar", turbo_dar },         { "rcfbd", rcfbd },
    { "sat-tdma20", sat_tdma20 },       { "sat-tdma5", sat_tdma5 },
    { "sat-scfdma", sat_scfdma },       { "sat-ofdma", sat_ofdma },
    { "sfn-ofdm", sfn_ofdm },           { "sfn-smt", sfn_smt },
    { "modem-ofdm", modem_ofdm, true }, { "modem-smt", modem_smt, true },
    { "radio-ofdm", radio_ofdm, true }, { "radio-smt", radio_smt, true },
};
FC_DEFINE_CHOICES(fc_preset_name, PRESETS, PRESETS[index].name)

bool fc_preset_is_for_bursts(size_t index) { return PRESETS[index].is_for_bursts; }

fbmcclip_status fbmcclip_link_preset(const char* preset, fbmcclip_link_config* config)
{
    FC_TRY(fc_check_choice("preset", &preset, fc_preset_name));
    *config = PRESETS[fc_choice_index(fc_preset_name, preset)].settings();
    return fc_ok();
}
