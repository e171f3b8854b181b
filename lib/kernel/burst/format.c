// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/format.h"

#include "burst/modes.h"
#include "dsp/random.h"
#include "sync/wander.h"

#include <math.h>
#include <string.h>

enum {
    LEAST_FFT_SIZE = 64, ///< Below it, the frequency search would wrap around.
    MOST_SIZE = 8192,    ///< The work on each sample grows with the echoes' length.
    LEAST_SPAN = 40,     ///< A chirp's peak stands out by its length times its bandwidth.
    LEAST_CHIRP = 256,
    LEAST_FRAME_BITS = 2 * 8 * FC_CRC_BYTES,
    FILTER_GUARD = 40,
    HEADER_MARGIN =
        3, ///< A bit of the header has this many times the energy of one of the payload.
};

// Of version 2:
enum {
    HEADER_CELLS = 9 * FC_HEADER_BITS, ///< Which makes it sturdier than the lowest mode.
    LEAST_CARRIERS = 64,
    PILOT_SPACING = 16,
    PILOT_PERIOD = 1024,
    LEAST_FRAME_SYMBOLS = 8,
    MOST_FRAME_SYMBOLS = FC_MAX_TRACKED_SYMBOLS - FC_SYMBOLS_AHEAD,
};

/// Of the preamble's amplitude: the most, and its share of the clipping level.
static const float HIGHEST_RATIO = 1.4F, BELOW_CLIPPING = 0.95F;

static size_t span_of(const fc_waveform_config* waveform)
{
    return (size_t)(waveform->bins[waveform->carriers - 1] - waveform->bins[0] + 1);
}

static fbmcclip_status check_carriers(const fc_waveform_config* waveform, size_t size)
{
    const size_t least = fc_max(LEAST_SPAN, waveform->fft_size / 4);
    if (span_of(waveform) < least)
        return fc_invalid("carriers must span at least %zu bins for bursts, not %zu: the preamble "
                          "needs that bandwidth",
                          least,
                          span_of(waveform));
    const size_t farthest = (size_t)(-waveform->bins[0] > waveform->bins[waveform->carriers - 1]
                                         ? -waveform->bins[0]
                                         : waveform->bins[waveform->carriers - 1]);
    const size_t most = size * 9 / 20; // The band that the resampler passes.
    if (farthest > most)
        return fc_invalid("carriers must lie within %zu bins of DC for bursts, not %zu: the clock "
                          "offset is undone by resampling; or set oversampling to 2",
                          most,
                          farthest);
    return fc_ok();
}

static fbmcclip_status check_first_version(const fbmcclip_link* link)
{
    if (link->code.info_bits < LEAST_FRAME_BITS)
        return fc_invalid(
            "frame_symbols must give a frame at least %d information bits for bursts, "
            "not %zu: each frame carries a CRC",
            LEAST_FRAME_BITS,
            link->code.info_bits);
    if (fc_burst_format_of(link).most_symbols == 0)
        return fc_invalid("frame_symbols must be smaller for bursts, which last up to %d samples",
                          FC_MAX_BURST_SAMPLES);
    return fc_ok();
}

static fbmcclip_status check_second_version(const fbmcclip_link* link)
{
    const fbmcclip_link_config* config = &link->config;
    if (fc_mode_of(config) == FC_MODES || strcmp(config->labeling, "gray") != 0)
        return fc_invalid("constellation, labeling, code, code_rate and clip_db must be those of "
                          "a mode for bursts of air format 2; leave them out, and choose a mode "
                          "from 0 to %d",
                          FC_MODES - 1);
    if (link->model.reduction.type->bounds_points || link->model.predistorts)
        return fc_invalid("reduction must not be rcfbd, nor predistortion static, for bursts of "
                          "air format 2: those are made for one constellation");
    if (link->frame.carriers < LEAST_CARRIERS)
        return fc_invalid("carriers must be at least %d for bursts of air format 2, not %zu: every "
                          "%dth is a pilot",
                          LEAST_CARRIERS,
                          link->frame.carriers,
                          PILOT_SPACING);
    if (link->frame.symbols < LEAST_FRAME_SYMBOLS || link->frame.symbols > MOST_FRAME_SYMBOLS)
        return fc_invalid("frame_symbols must be from %d to %d for bursts of air format 2, not %zu",
                          LEAST_FRAME_SYMBOLS,
                          MOST_FRAME_SYMBOLS,
                          link->frame.symbols);
    return fc_ok();
}

fbmcclip_status fc_burst_check(const fbmcclip_link* link)
{
    FC_TRY(fc_check_link(link));
    if (link->model.waveform.type->is_single_carrier)
        return fc_invalid("waveform must be ofdm or smt for bursts, not %s",
                          link->model.waveform.type->name);
    const size_t size = (size_t)(link->config.fft_size * link->config.oversampling);
    if (link->config.fft_size < LEAST_FFT_SIZE || size > MOST_SIZE)
        return fc_invalid("fft_size must be from %d to %d for bursts at this oversampling, not %d",
                          LEAST_FFT_SIZE,
                          MOST_SIZE / (int)link->config.oversampling,
                          (int)link->config.fft_size);
    FC_TRY(check_carriers(&link->model.waveform, size));
    return link->config.air_format == 1 ? check_first_version(link) : check_second_version(link);
}

// SMT's signs repeat after two symbols.
static size_t first_header_symbols(const fbmcclip_link* link)
{
    const size_t for_energy =
        fc_divide_up(HEADER_MARGIN * FC_HEADER_BITS * link->frame.symbols, link->code.info_bits);
    const size_t for_room = fc_divide_up(FC_HEADER_CODED_BITS, 2 * link->frame.carriers);
    return fc_round_up(fc_max(for_energy, for_room), 2);
}

static fc_sync_config preamble_of(const fbmcclip_link* link)
{
    const fc_waveform_config* waveform = &link->model.waveform;
    const double size = (double)fc_transform_size(waveform);
    fc_sync_config preamble = {
        .chirp = fc_max(2 * waveform->fft_size, LEAST_CHIRP) * waveform->oversampling,
        .size = fc_transform_size(waveform),
        .period = link->frame.period,
        .center = (double)(waveform->bins[0] + waveform->bins[waveform->carriers - 1]) / 2 / size,
        .bandwidth = (double)span_of(waveform) / size,
        .most_offset = 8 / size,
        .clock_deviation = 40e-6,
    };
    if (link->config.air_format > 1) {
        preamble.lead = preamble.size / 4;
        preamble.most_offset = fmin((1 - preamble.bandwidth) / 2 + fabs(preamble.center), 0.5);
        preamble.clock_deviation = 100e-6;
        preamble.has_spurs = true;
    }
    return preamble;
}

fc_burst_format fc_burst_format_of(const fbmcclip_link* link)
{
    const fc_waveform_config* waveform = &link->model.waveform;
    const bool is_first = link->config.air_format == 1;
    const size_t header_symbols =
        is_first ? first_header_symbols(link) : fc_divide_up(HEADER_CELLS, waveform->carriers);
    fc_burst_format format = {
        .version = (unsigned)link->config.air_format,
        .preamble = preamble_of(link),
        .header = fc_frame_shape_of(waveform, header_symbols),
        .frame = link->frame,
        .guard = (waveform->fft_size / 8 + FILTER_GUARD) * waveform->oversampling,
        .modes = 1,
        .code = link->code,
        .sample_rate = link->config.sample_rate * (double)waveform->oversampling,
    };
    if (!is_first) {
        format.pilots = waveform->carriers / PILOT_SPACING;
        format.ramp = fc_ramp_of(waveform);
        format.guard = fc_max(format.guard, format.ramp.length);
        format.modes = FC_MODES;
        format.own_mode = fc_mode_of(&link->config);
    }
    const size_t overhead = fc_min(fc_burst_length(&format, 0), FC_MAX_BURST_SAMPLES);
    const size_t fitting = (FC_MAX_BURST_SAMPLES - overhead) / link->frame.period;
    format.most_symbols = is_first ? fitting - fitting % link->frame.symbols
                                   : fc_min(fitting, FC_MAX_PAYLOAD_SYMBOLS);
    return format;
}

const fbmcclip_link* fc_link_in_mode(fc_pool* pool, const fbmcclip_link* link, size_t mode)
{
    if (link->config.air_format == 1)
        return link;
    const fbmcclip_link draft = { .config = fc_settings_in_mode(link->config, mode) };
    return fc_link_copy(pool, &draft);
}

size_t fc_fewest_frame_symbols(const fc_burst_format* format)
{
    return format->version == 1 ? format->frame.symbols : 1;
}

fc_code_config fc_frame_code(const fc_burst_format* format, size_t mode, size_t symbols)
{
    fc_code_config code = format->code;
    if (format->version == 1)
        return code;
    code.type = fc_code_named(fc_modes[mode].code);
    code.label_bits = fc_modes[mode].label_bits;
    code.coded_bits = symbols * (format->frame.carriers - format->pilots) * code.label_bits;
    code.rate = fc_modes[mode].code_rate;
    code.info_bits = code.type->info_bits(&code);
    return code;
}

// Evenly spaced pilots would take an echo for a path 16 samples from it, so they are not.
fc_pilots fc_burst_pilots_create(fc_pool* pool, const fc_burst_format* format)
{
    const size_t count = format->pilots;
    size_t* carriers = FC_NEW(pool, size_t, count);
    fc_complex* points = FC_NEW(pool, fc_complex, count * PILOT_PERIOD);
    if (fc_pool_failed(pool))
        return (fc_pilots){ 0 };
    for (size_t i = 0; i < count; i++)
        carriers[i] = PILOT_SPACING * i + 2 + 3 * i * (i + 1) % 13;
    uint64_t state = 2;
    for (size_t i = 0; i < 2 * count * PILOT_PERIOD; i++)
        ((float*)points)[i] = fc_random_qpsk_axis(&state);
    return (fc_pilots){ count, carriers, PILOT_PERIOD, points };
}

// So the pilots of one burst cannot be taken for those of the bursts around it.
uint64_t fc_first_burst_symbol(fc_header header)
{
    return PILOT_PERIOD + 394 * header.sequence % PILOT_PERIOD;
}

// The frames share the symbols evenly, as a short last one would be the first to fail.
fc_burst_frame fc_burst_frame_at(const fc_burst_format* format, fc_header header, size_t index)
{
    const size_t frames = fc_divisor(fc_burst_frames(format, header.symbols));
    const size_t first = index * header.symbols / frames;
    const size_t end = (index + 1) * header.symbols / frames;
    return (fc_burst_frame){ (int64_t)fc_payload_time(format, first),
                             fc_first_burst_symbol(header) + format->header.symbols + first,
                             end - first,
                             header.symbols - end };
}

size_t fc_payload_time(const fc_burst_format* format, size_t symbol)
{
    return 2 * format->preamble.chirp + format->header.samples + symbol * format->frame.period;
}

size_t fc_burst_length(const fc_burst_format* format, size_t symbols)
{
    return format->preamble.lead + fc_payload_time(format, symbols) + format->frame.tail +
           format->guard;
}

float fc_preamble_ratio(const fc_model* model, fc_levels levels)
{
    return fminf(BELOW_CLIPPING * fc_clip_ratio(model, levels), HIGHEST_RATIO);
}

fc_complex fc_preamble_gain(const fc_burst_format* format, const fc_model* model, fc_levels levels)
{
    const float ratio = fc_preamble_ratio(model, levels), drive = ratio / levels.saturation_ratio;
    return ratio * (float)sqrt(format->frame.power) *
           (model->overall ? fc_amplifier_gain(model->overall, drive * drive) : 1);
}

fbmcclip_status fc_check_full_scale(fbmcclip_optional full_scale)
{
    return full_scale.given ? fc_check_range("full_scale", full_scale.value, 1e-6, 1e10) : fc_ok();
}
