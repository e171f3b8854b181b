// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver_settings.h"

#include "repair/learning.h"
#include "repair/workers.h"

static const char* const SHRINKAGES[] = { "auto", "none", "power", "gain" };
static FC_DEFINE_CHOICES(shrinkage_name, SHRINKAGES, SHRINKAGES[index])

static const char* const INTERFERENCES[] = { "auto", "keep", "cancel" };
static FC_DEFINE_CHOICES(interference_name, INTERFERENCES, INTERFERENCES[index])

#define FIELD(name) FC_FIELD(fbmcclip_receiver_config, name)

// clang-format off
const fc_setting fc_receiver_settings[] = {
    { FIELD(method), FC_NAME, "How the clipping is repaired", .choices = fc_method_name },
    { FIELD(iterations), FC_INTEGER, "Corrections; a frame is decoded once more than this", 0, 100 },
    { FIELD(noise_power), FC_OPTIONAL, "Of a complex sample; estimated if not given",
      0, FC_MAX_POWER },
    { FIELD(channel_taps), FC_TAPS, "The channel's impulse response, a tap for each sample" },
    { FIELD(equalizer), FC_NAME, "auto is one-tap for OFDM and spreading-mmse for SMT",
      .choices = fc_equalizer_name },
    { FIELD(demapping), FC_NAME, "How LLRs are computed", .choices = fc_demapping_name },
    { FIELD(feedback), FC_NAME, "bnc: which of the decoder's LLRs become soft symbols",
      .choices = fc_feedback_name },
    { FIELD(tolerance), FC_REAL, "Stop early once the guess settles to within this", 0, 1 },
    { FIELD(shrinkage), FC_NAME, "What uncorrected points are divided by; auto is gain, but for rcfbd",
      .choices = shrinkage_name },
    { FIELD(training_frames), FC_INTEGER, "imi-centroid: frames of zero bits that start each burst",
      0, 1e6 },
    { FIELD(decoder_iterations), FC_INTEGER, "In each decoding of a turbo or LDPC code; LDPC's last may take "
      "8 times as many", 1, 100 },
    { FIELD(extrinsic_scale), FC_REAL, "Turbo codes: the factor on what each half tells the other",
      0, 1 },
    { FIELD(timing), FC_NAME, "The path or delay that symbols are read at; auto suits the equalizer",
      .choices = fc_timing_name },
    { FIELD(variance), FC_NAME, "Where the demapper's variance for each carrier comes from",
      .choices = fc_variance_name },
    { FIELD(interference), FC_NAME, "Whether the loop cancels what symbols leak; auto: only gamp does",
      .choices = interference_name },
    { FIELD(threads), FC_INTEGER, "Frames that are decoded at a time; the output is the same", 1, 64 },
    { FIELD(learn_amplifier), FC_SWITCH, "Fit the sender's amplifier from the frames, and ignore the link's" },
    { NULL },
};
// clang-format on

fbmcclip_receiver_config fbmcclip_receiver_defaults(void)
{
    return (fbmcclip_receiver_config){
        .method = "bnc",
        .iterations = 3,
        .equalizer = "auto",
        .demapping = "exact",
        .feedback = "posterior",
        .shrinkage = "auto",
        .decoder_iterations = 4,
        .extrinsic_scale = 0.75,
        .timing = "auto",
        .variance = "exact",
        .interference = "auto",
        .threads = 1,
    };
}

bool fc_learns_amplifier(const fbmcclip_receiver_config* config)
{
    return config->learn_amplifier.given && config->learn_amplifier.value != 0;
}

static fc_model_config transmitter_alone(fc_model_config model)
{
    model.amplifier.curve = (fbmcclip_amplifier){ "none" };
    model.has_amplifier = model.has_memory = model.linearizes = false;
    model.distorts = model.reduction.type->distorts;
    return model;
}

fc_model_config fc_receiver_model(const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    return fc_learns_amplifier(config) ? transmitter_alone(link->model) : link->model;
}

fc_decoding fc_decoding_of(const fbmcclip_receiver_config* config)
{
    return (fc_decoding){ (size_t)config->decoder_iterations, (float)config->extrinsic_scale };
}

static fc_variance variance_of(const fbmcclip_receiver_config* config)
{
    return (fc_variance)fc_choice_index(fc_variance_name, config->variance);
}

fc_repair_config fc_repair_config_of(const fbmcclip_link* link,
                                     const fbmcclip_receiver_config* config,
                                     const fc_model* model)
{
    fc_repair_config repair = {
        .model = model,
        .shape = link->frame,
        .siso = { link->code,
                  fc_decoding_of(config),
                  (fc_demapping)fc_choice_index(fc_demapping_name, config->demapping),
                  (fc_feedback)fc_choice_index(fc_feedback_name, config->feedback),
                  variance_of(config) },
        .shrinkage = (fc_shrinkage)fc_choice_index(shrinkage_name, config->shrinkage),
        .interference = (fc_interference)fc_choice_index(interference_name, config->interference),
        .training_frames = (uint64_t)config->training_frames,
        .threads = (size_t)config->threads,
    };
    fc_equalizer_choose(
        link->model.waveform.type, config->equalizer, config->timing, &repair.equalizer);
    return repair;
}

fc_passes fc_passes_of(const fbmcclip_receiver_config* config)
{
    return (fc_passes){
        fc_method_named(config->method), 0, (size_t)config->iterations, config->tolerance
    };
}

fbmcclip_status
fc_passes_set_method(fc_passes* passes, const fbmcclip_link* link, const char* method)
{
    FC_TRY(fc_setting_check(fc_receiver_settings, "method", &method));
    FC_TRY(fc_method_check(fc_method_named(method), &link->model, link->code.type));
    passes->method = fc_method_named(method);
    return fc_ok();
}

fbmcclip_status fc_check_learning_method(const fbmcclip_link* link, const char* method)
{
    FC_TRY(fc_setting_check(fc_receiver_settings, "method", &method));
    const fc_model_config model = fc_learning_model(transmitter_alone(link->model), 0);
    if (fc_method_check(fc_method_named(method), &model, link->code.type).code == FBMCCLIP_OK)
        return fc_ok();
    return fc_invalid("method must work behind an amplifier with learn_amplifier, as %s does and "
                      "%s does not on this link",
                      fc_best_method(&model, link->code.type)->name,
                      method);
}

fbmcclip_status fc_passes_set_iterations(fc_passes* passes, int64_t iterations)
{
    FC_TRY(fc_setting_check(fc_receiver_settings, "iterations", &iterations));
    passes->last = (size_t)iterations;
    return fc_ok();
}

/// Each frame that is out has its own copy of all that works on it.
static fbmcclip_status check_threads(const fbmcclip_link* link, size_t threads)
{
    const size_t samples = link->frame.samples + link->frame.tail + fc_clipping_size(link);
    const size_t frames = FC_MAX_FRAME_SIZE / fc_max(link->code.coded_bits, samples);
    const size_t most = fc_max(frames / FC_FRAMES_PER_THREAD, 1);
    if (threads <= most)
        return fc_ok();
    return fc_invalid("threads must be at most %zu on this link, not %zu: together they hold up to "
                      "%d coded bits and as many samples",
                      most,
                      threads,
                      FC_MAX_FRAME_SIZE);
}

static fbmcclip_status check_learning(const fbmcclip_link* link,
                                      const fbmcclip_receiver_config* config)
{
    if (config->threads > 1)
        return fc_invalid("threads must be 1 with learn_amplifier, as each frame is then repaired "
                          "with what those before it have shown");
    if (config->training_frames > 0)
        return fc_invalid(
            "training_frames must be 0 with learn_amplifier, which takes their place");
    if (link->model.predistorts)
        return fc_invalid("learn_amplifier must be off behind static predistortion, whose points "
                          "depend on the amplifier");
    return fc_check_learning_method(link, config->method);
}

fbmcclip_status fc_receiver_check(const fbmcclip_link* link, fbmcclip_receiver_config* config)
{
    FC_TRY(fc_check_link(link));
    FC_TRY(fc_settings_check(fc_receiver_settings, config));
    FC_TRY(fc_check_taps(config->channel_taps, fc_most_taps(&link->model.waveform)));
    if (fc_choice_index(fc_feedback_name, config->feedback) == FC_EXTRINSIC &&
        !link->code.type->has_redundancy)
        return fc_invalid("feedback must be posterior, not extrinsic: the code %s adds nothing",
                          link->code.type->name);
    if (config->threads > 1 && config->training_frames > 0)
        return fc_invalid("threads must be 1 with training_frames, as each frame then learns from "
                          "those before it");
    if (fc_learns_amplifier(config))
        FC_TRY(check_learning(link, config));
    FC_TRY(check_threads(link, (size_t)config->threads));
    FC_TRY(fc_method_check(fc_method_named(config->method), &link->model, link->code.type));
    FC_TRY(fc_variance_check(variance_of(config), link->model.waveform.type, link->code.type));
    fc_equalizer_config equalizer;
    return fc_equalizer_choose(
        link->model.waveform.type, config->equalizer, config->timing, &equalizer);
}

fbmcclip_status fc_receiver_advice(const fbmcclip_link* link,
                                   const fbmcclip_receiver_config* config)
{
    if (variance_of(config) == FC_VARIANCE_RDDM)
        return fc_invalid(
            "variance rddm costs 1 dB or more, as encoding again spreads every error of "
            "its first decoding; take exact, or else ddm");
    const fc_method* method = fc_method_named(config->method);
    const bool repairs = link->model.distorts && config->iterations > 0;
    const char* weakness =
        repairs && method->weakness ? method->weakness(&link->model, link->code.type) : NULL;
    if (!weakness)
        return fc_ok();
    return fc_invalid(
        "method %s can make more errors than plain on this link, as %s", method->name, weakness);
}
