// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/link.h"

#include "link/levels.h"
#include "model/modulator.h"
#include "reduction/rcfbd.h"
#include "waveform/carriers.h"

#include <inttypes.h>
#include <math.h>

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
    return fc_amplifier_check(config->amplifier);
}

/// Turns the settings into the parts' configs.
static void configure(fbmcclip_link* link, const int64_t* bins)
{
    const fbmcclip_link_config* config = &link->config;
    fc_model_config* model = &link->model;
    model->waveform = (fc_waveform_config){
        .type = fc_waveform_named(config->waveform),
        .fft_size = (size_t)config->fft_size,
        .oversampling = (size_t)config->oversampling,
        .prefix = (size_t)config->cyclic_prefix,
        .carriers = (size_t)config->carriers.count,
        .bins = bins,
        .pulse = { config->pulse, (size_t)config->overlap, config->roll_off },
    };
    fc_constellation_init(&model->constellation, config->constellation, config->labeling);
    model->reduction = (fc_reduction_config){
        .type = fc_reduction_named(config->reduction),
        .waveform = fc_waveform_at(&model->waveform, (size_t)config->clip_oversampling),
        .rounds = (size_t)config->rounds,
        .has_schedule = fc_choice_index(fc_schedule_name, config->schedule) == FC_VARYING,
        .grid = fc_grid_of(&model->constellation),
    };
    model->amplifier = (fc_amplifier_config){ config->amplifier,
                                              config->rapp_smoothness,
                                              config->rapp_phase_deg,
                                              config->saleh_phase_deg,
                                              config->saleh_phase_knee };
    model->has_amplifier = !fc_is_linear(config->amplifier);
    model->has_memory = fc_has_memory(fc_fitted_model(config->amplifier));
    const size_t predistortion = fc_choice_index(fc_predistortion_name, config->predistortion);
    model->predistorts = predistortion == FC_STATIC_PREDISTORTION;
    model->linearizes = predistortion == FC_DIGITAL_PREDISTORTION;
    model->distorts = model->reduction.type->distorts || model->has_amplifier;

    link->frame = fc_frame_shape_of(&model->waveform, (size_t)config->frame_symbols);
    const fc_code_type* code = fc_code_named(config->code);
    link->code = (fc_code_config){
        .type = code,
        .coded_bits = link->frame.points * model->constellation.bits,
        .label_bits = model->constellation.bits,
        .interleaver_seed = (uint64_t)config->interleaver_seed,
        .rate = config->code_rate.given ? config->code_rate.value : code->rate,
    };
    link->code.info_bits = code->info_bits(&link->code);
}

static fbmcclip_status check_rate(const fc_code_config* code)
{
    if (code->type->check_rate)
        return code->type->check_rate(code);
    if (fabs(code->rate - code->type->rate) < 0.005) // So that 0.33 passes for 1/3.
        return fc_ok();
    return fc_invalid(
        "code_rate must be left out for the code %s, whose only rate is %.3g, not %g; "
        "the code ldpc has any",
        code->type->name,
        code->type->rate,
        code->rate);
}

static fbmcclip_status check_oversampling(const char* setting, const fc_waveform_config* waveform)
{
    if (waveform->oversampling > 1 || !waveform->type->needs_oversampling)
        return fc_ok();
    return fc_invalid("%s must be from 2 to 16 for %s, whose roll-off needs room, not 1",
                      setting,
                      waveform->type->name);
}

static fbmcclip_status check_parts(const fbmcclip_link* link)
{
    const fc_model_config* model = &link->model;
    if ((model->predistorts || model->linearizes) && !model->has_amplifier)
        return fc_invalid("predistortion must be none on a link without an amplifier, not %s",
                          link->config.predistortion);
    FC_TRY(model->waveform.type->check(&model->waveform));
    FC_TRY(check_oversampling("oversampling", &model->waveform));
    FC_TRY(fc_check_sizes(link));
    FC_TRY(check_rate(&link->code));
    if (model->has_memory && link->frame.period < FC_CONTEXT)
        return fc_invalid("fft_size must give a symbol of %d samples or more for an amplifier with "
                          "memory, not %zu",
                          FC_CONTEXT,
                          link->frame.period);
    if (model->reduction.type->bounds_points)
        return fc_rcfbd_check(&model->reduction, model->predistorts);
    return model->reduction.type->has_rounds
               ? check_oversampling("clip_oversampling", &model->reduction.waveform)
               : fc_ok();
}

// It points to lists of its own, in place of the caller's.
fbmcclip_link* fc_link_copy(fc_pool* pool, const fbmcclip_link* link)
{
    fbmcclip_link copy = { .config = link->config };
    fbmcclip_link_config* config = &copy.config;
    const int64_t* bins = fc_carriers_list(pool, config->carriers, config->fft_size);
    if (config->carriers.bins)
        config->carriers.bins = bins;

    fbmcclip_pulse* pulse = &config->pulse;
    pulse->taps = pulse->name ? NULL : fc_pool_copy(pool, pulse->taps, pulse->count, sizeof(float));
    fbmcclip_constellation* own = &config->constellation;
    own->points =
        own->name ? NULL : fc_pool_copy(pool, own->points, own->count, sizeof(fc_complex));
    fbmcclip_amplifier* amplifier = &config->amplifier;
    const fbmcclip_amplifier_model* fitted = fc_fitted_model(*amplifier);
    amplifier->model = fitted ? FC_KEEP(pool, *fitted) : NULL;
    amplifier->rows =
        amplifier->name || fitted
            ? NULL
            : fc_pool_copy(pool, amplifier->rows, amplifier->count, sizeof *amplifier->rows);
    if (fc_pool_failed(pool))
        return NULL;
    configure(&copy, bins);
    return FC_KEEP(pool, copy);
}

fbmcclip_status fbmcclip_link_create(const fbmcclip_link_config* config, fbmcclip_link** link)
{
    *link = NULL;
    fbmcclip_link draft = { .config = *config };
    FC_TRY(check_settings(&draft.config));
    configure(&draft, NULL);
    FC_TRY(check_parts(&draft));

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

fbmcclip_status fc_check_link(const fbmcclip_link* link)
{
    return link ? fc_ok() : fc_invalid("link must be a link, such as that of the preset bnc-ofdm");
}

const fbmcclip_link_config* fbmcclip_link_settings(const fbmcclip_link* link)
{
    return &link->config;
}

size_t fbmcclip_link_info_bits(const fbmcclip_link* link) { return link->code.info_bits; }
size_t fbmcclip_link_frame_samples(const fbmcclip_link* link) { return link->frame.samples; }
size_t fbmcclip_link_tail_samples(const fbmcclip_link* link) { return link->frame.tail; }
size_t fbmcclip_link_frame_points(const fbmcclip_link* link) { return link->frame.points; }

fbmcclip_status fbmcclip_link_relative_power(const fbmcclip_link* link, double* ratio)
{
    FC_TRY(fc_check_link(link));
    return fc_relative_power(&link->model, fc_levels_of(link), ratio);
}

fbmcclip_status
fbmcclip_link_noise_power(const fbmcclip_link* link, double ebn0_db, double* noise_power)
{
    double ratio = 1;
    FC_TRY(fc_check_range("ebn0_db", ebn0_db, -40, 200));
    FC_TRY(fbmcclip_link_relative_power(link, &ratio));
    const double frame_energy = ratio * link->frame.power * (double)link->frame.samples;
    *noise_power = frame_energy / (double)link->code.info_bits * pow(10, -ebn0_db / 10);
    return fc_ok();
}
