// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/bytes.h"
#include "burst/frame_mapper.h"
#include "burst/packing.h"
#include "link/levels.h"
#include "model/modulator.h"
#include "reduction/rcfbd.h"
#include "simd/denormals.h"

#include <math.h>
#include <string.h>

/// The gain is set for the highest peak in this many samples, before oversampling.
enum { TRIAL_SAMPLES = 65536 };

/// Keeps rounding, here and in a conversion to integers, from reaching full scale.
static const float BELOW_FULL_SCALE = 0.9999F;

typedef struct {
    const fbmcclip_link* link;
    fc_frame_mapper* mapper;
    fc_levels tried; ///< The levels that `usual_peak` holds for.
    float usual_peak;
} mode_sender;

struct fbmcclip_burst_transmitter {
    fc_pool* pool;
    const fc_model* model;
    fc_burst_format format;
    const fc_complex* preamble;
    const fc_header_code* header_code;
    fc_pilots pilots;
    mode_sender* modes;
    fc_modulator* modulator; ///< For all of them, as it needs no constellation.
    fc_cascade linearizer;   ///< For the whole burst, as the preamble meets the amplifier too.

    uint8_t* bytes; ///< A frame, on its way to points.
    uint8_t* bits;
    fc_complex* points; ///< A frame's or the header's.
    fc_complex* period;

    fbmcclip_optional full_scale;
    fc_levels levels;
    unsigned clip_step, sequence;
};

static float peak_of(const fc_complex* samples, size_t count)
{
    return sqrtf(fc_simd(fc_peak_power)(samples, count));
}

static void try_levels(fbmcclip_burst_transmitter* self, mode_sender* mode, fc_levels levels)
{
    const fc_model model = { mode->link->model };
    mode->tried = levels;
    mode->usual_peak = 0;
    for (size_t i = 0; i < TRIAL_SAMPLES / model.config.waveform.fft_size + FC_MAX_ROUNDS; i++) {
        fc_calibration_points(&model, i, self->points);
        const size_t count =
            fc_modulator_step(self->modulator, (fc_symbol){ self->points, levels }, self->period);
        mode->usual_peak = fmaxf(mode->usual_peak, peak_of(self->period, count));
    }
    fc_modulator_reset(self->modulator);
}

static fbmcclip_burst_transmitter*
create(fc_pool* pool, const fbmcclip_link* link, fbmcclip_optional full_scale)
{
    const fc_model* model = link ? fc_model_create(pool, &link->model) : NULL;
    fbmcclip_burst_transmitter* self = FC_NEW(pool, fbmcclip_burst_transmitter, 1);
    if (!model || !self)
        return NULL;
    const fc_burst_format format = fc_burst_format_of(link);
    const size_t most_bits =
        fc_frame_code(&format, format.modes - 1, link->frame.symbols).info_bits;
    *self = (fbmcclip_burst_transmitter){
        .pool = pool,
        .model = model,
        .format = format,
        .preamble = fc_preamble_create(pool, &format.preamble, 0, false),
        .header_code = fc_header_code_create(pool, format.header.points),
        .pilots = fc_burst_pilots_create(pool, &format),
        .modes = FC_NEW(pool, mode_sender, format.modes),
        .modulator = fc_modulator_create(pool, fc_model_without_inverse(pool, link->model)),
        .linearizer = fc_cascade_on(fc_geometry_of(&link->model.waveform)),
        .bytes = FC_NEW(pool, uint8_t, most_bits / 8),
        .bits = FC_NEW(pool, uint8_t, most_bits),
        .points = FC_NEW(pool, fc_complex, fc_max(format.frame.points, format.header.points)),
        .period = FC_NEW(pool, fc_complex, link->frame.period),
        .full_scale = full_scale,
        .levels = fc_levels_of(link),
    };
    fc_cascade_add(&self->linearizer, fc_model_linearizer_create(pool, model));
    for (size_t i = 0; i < format.modes; i++) {
        const fbmcclip_link* own = fc_link_in_mode(pool, link, i);
        if (fc_pool_failed(pool))
            return NULL;
        self->modes[i] = (mode_sender){
            own, fc_frame_mapper_create(pool, &format, i, &own->model.constellation, &self->pilots)
        };
    }
    fbmcclip_burst_transmitter_set_clip_db(self, link->config.clip_db);
    return fc_pool_failed(pool) ? NULL : self;
}

fbmcclip_status fbmcclip_burst_transmitter_create(const fbmcclip_link* link,
                                                  fbmcclip_optional full_scale,
                                                  fbmcclip_burst_transmitter** transmitter)
{
    *transmitter = NULL;
    FC_TRY(fc_burst_check(link));
    FC_TRY(fc_check_full_scale(full_scale));
    fc_pool* pool = fc_pool_create();
    *transmitter = create(pool, fc_link_copy(pool, link), full_scale);
    return fc_pool_settle(pool, *transmitter);
}

void fbmcclip_burst_transmitter_destroy(fbmcclip_burst_transmitter* transmitter)
{
    if (transmitter)
        fc_pool_destroy(transmitter->pool);
}

/// Returns where the next samples go.
static fc_complex*
send_points(fbmcclip_burst_transmitter* self, size_t symbols, fc_levels levels, fc_complex* samples)
{
    for (size_t i = 0; i < symbols; i++) {
        const fc_symbol symbol = { self->points + i * self->format.frame.carriers, levels };
        samples += fc_modulator_step(self->modulator, symbol, samples);
    }
    return samples;
}

/// The header and the payload, with their tail and the silence after it.
static void send_symbols(fbmcclip_burst_transmitter* self,
                         fc_packer packer,
                         fc_levels levels,
                         fc_complex* start)
{
    const fc_burst_format* format = &self->format;
    const fc_header header = packer.header;
    fc_frame_mapper* mapper = self->modes[header.mode].mapper;
    fc_header_encode(self->header_code, header, self->points);
    fc_complex* next = send_points(self, format->header.symbols, levels, start);
    for (size_t i = 0; i < fc_burst_frames(format, header.symbols); i++) {
        const fc_burst_frame frame = fc_burst_frame_at(format, header, i);
        const size_t count = fc_frame_codes(mapper)[frame.symbols - 1].info_bits / 8;
        fc_pack_frame(&packer, self->bytes, count);
        fc_bits_of_bytes(self->bytes, self->bits, count);
        fc_map_frame(mapper, frame, self->bits, self->points);
        next = send_points(self, frame.symbols, levels, next);
    }
    for (size_t due = 1; due > 0; next += due)
        due = fc_modulator_flush(self->modulator, next);
    memset(next, 0, format->guard * sizeof *next);

    for (size_t i = 0, last = format->header.symbols + header.symbols; i <= last; i++)
        fc_ramp_edge(format->ramp,
                     i == 0 ? FC_FIRST_EDGE : (i < last ? FC_INNER_EDGE : FC_LAST_EDGE),
                     start + i * format->frame.period);
}

static void
linearize(fbmcclip_burst_transmitter* self, fc_levels levels, fc_complex* samples, size_t count)
{
    const size_t early = fc_cascade_advance(&self->linearizer, samples, levels, samples, count);
    fc_cascade_flush(&self->linearizer, levels, samples + early);
}

/// Predistortion holds at one gain only. Full scale is the largest drive that was measured, or for
/// a formula the largest that is sent.
static float full_drive(const fbmcclip_burst_transmitter* self)
{
    const fc_amplifier_scale scale = fc_scale_of(self->model->config.amplifier.curve);
    const double most = isinf(scale.max_input) ? self->model->inverse->max_drive
                                               : scale.max_input / scale.saturation;
    return (float)most * self->levels.saturation_ratio * self->linearizer.rms;
}

/// The amplitude that is brought to full scale.
static float usual_peak(fbmcclip_burst_transmitter* self, mode_sender* mode, fc_levels levels)
{
    if (self->model->inverse)
        return full_drive(self);
    if (!fc_levels_equal(levels, mode->tried))
        try_levels(self, mode, levels);
    return mode->usual_peak;
}

fbmcclip_status fbmcclip_burst_transmitter_send(fbmcclip_burst_transmitter* transmitter,
                                                fbmcclip_burst burst,
                                                fbmcclip_complex* samples)
{
    const fc_burst_format* format = &transmitter->format;
    fc_header header;
    FC_TRY(fc_plan_burst(format, burst, &header));
    const uint64_t denormals = fc_denormals_flush();
    mode_sender* mode = &transmitter->modes[header.mode];
    const float rms = (float)sqrt(format->frame.power);
    fc_levels levels = transmitter->levels;
    if (format->version > 1)
        levels.clip_ratio = fc_levels_of(mode->link).clip_ratio;
    const float peak = transmitter->full_scale.given ? usual_peak(transmitter, mode, levels) : 0;
    header.sequence = transmitter->sequence;
    header.clip_step = transmitter->clip_step;
    header.headroom_step = peak > 0 ? fc_headroom_step(peak / rms) : 0;

    const size_t lead = format->preamble.lead, before = lead + 2 * format->preamble.chirp;
    const size_t length = fc_burst_length(format, header.symbols);
    memset(samples, 0, before * sizeof *samples);
    send_symbols(transmitter, fc_packer_of(burst, header), levels, samples + before);
    const float amplitude = fc_preamble_ratio(transmitter->model, levels) * rms;
    fc_simd(fc_add_scaled)(transmitter->preamble - lead, amplitude, samples, before + lead);
    if (transmitter->model->inverse)
        linearize(transmitter, levels, samples, length);

    // A mode's bursts share one gain. The rare one with a higher peak is turned down as a whole,
    // which the receiver follows, where a limiter would splatter.
    if (transmitter->full_scale.given) {
        const float highest = fmaxf(peak, peak_of(samples, length));
        const float gain = BELOW_FULL_SCALE * (float)transmitter->full_scale.value / highest;
        fc_simd(fc_scale)(samples, gain, samples, length);
    }
    transmitter->sequence = (unsigned)((header.sequence + burst.count) % FC_SEQUENCE_NUMBERS);
    fc_denormals_restore(denormals);
    return fc_ok();
}

fbmcclip_status fbmcclip_burst_transmitter_execute(fbmcclip_burst_transmitter* transmitter,
                                                   const uint8_t* bytes,
                                                   size_t count,
                                                   fbmcclip_complex* samples)
{
    const fbmcclip_bytes packet = { bytes, count };
    return fbmcclip_burst_transmitter_send(transmitter, (fbmcclip_burst){ &packet, 1 }, samples);
}

void fbmcclip_burst_transmitter_reset(fbmcclip_burst_transmitter* transmitter)
{
    transmitter->sequence = 0;
}

fbmcclip_status fbmcclip_burst_transmitter_set_full_scale(fbmcclip_burst_transmitter* transmitter,
                                                          fbmcclip_optional full_scale)
{
    FC_TRY(fc_check_full_scale(full_scale));
    transmitter->full_scale = full_scale;
    return fc_ok();
}

fbmcclip_status fbmcclip_burst_transmitter_set_clip_db(fbmcclip_burst_transmitter* transmitter,
                                                       double clip_db)
{
    FC_TRY(fc_level_check(FC_CLIP_DB, clip_db));
    const fc_header header = { .clip_step = transmitter->clip_step = fc_clip_step(clip_db) };
    return fc_levels_set(&transmitter->levels, FC_CLIP_DB, fc_header_clip_db(header));
}

fbmcclip_status fbmcclip_burst_transmitter_set_bound(fbmcclip_burst_transmitter* transmitter,
                                                     double bound)
{
    return fc_levels_set(&transmitter->levels, FC_BOUND, bound);
}

fbmcclip_status
fbmcclip_burst_transmitter_set_input_backoff_db(fbmcclip_burst_transmitter* transmitter,
                                                double input_backoff_db)
{
    return fc_levels_set(&transmitter->levels, FC_INPUT_BACKOFF_DB, input_backoff_db);
}
