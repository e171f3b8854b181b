// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/burst_reader.h"

#include "burst/header_reader.h"
#include "burst/unpacker.h"
#include "link/levels.h"
#include "link/receiver_settings.h"
#include "sync/acquisition.h"
#include "sync/gap_search.h"

#include <math.h>

/// Samples by which a frame's own symbols may still move its timing.
enum { RETIMING = 4 };

/// Pilots count as lost where they explain less than this beyond what they would of noise, which is
/// half of what the lowest mode has. After a frame that failed, they are sought sooner.
static const double LOST_COHERENCE = 0.1, DOUBTFUL_COHERENCE = 0.4;

/// Of what earlier frames have shown of the paths' places.
static const float PROFILE_KEPT = 0.6F;

/// Of the inputs that the amplifier's curve spans, a full scale takes this share. Peaks between the
/// samples take the rest.
static const float CURVE_SHARE = 0.85F;

typedef struct {
    fc_payload_reader* payload;
    float clip_ratio;
} mode_reader;

struct fc_burst_reader {
    fc_burst_format format;
    fc_detector* detector;
    fc_acquisition* acquisition;
    fc_header_reader* header_reader;
    const fc_model* model; ///< Of the link's own mode.
    mode_reader* modes;
    fc_estimator* estimator; ///< NULL unless it learns the amplifier.
    float full_scale;        ///< A sender's, in the estimator's unit of input,
    bool has_full_scale;     ///< and whether the last burst had one.
    fc_unpacker* unpacker;
    fc_pilots pilots; ///< Without any, the next three are NULL.
    fc_pilot_meter* pilot_meter;
    fc_fading* fading;
    fc_gap_search* gap_search;

    enum { SEARCHING, AT_PEAK, AT_FRAME, UNPACKING } stage;
    fc_peak peak;
    fc_reception reception;
    fc_header header;
    size_t frame;         ///< The next.
    int64_t resumes_at;   ///< Where the search would go on, were the burst to end here.
    bool has_failed;      ///< Whether the last frame has,
    bool has_sought;      ///< and whether a gap has led to the next.
    fc_read_frame latest; ///< Its points are given only once.
    fbmcclip_packet packet;
    bool is_fresh; ///< Whether the packet's figures are yet to be taken from any frame.
};

static fc_repair_config repair_for(fc_pool* pool,
                                   const fc_burst_reader* self,
                                   const fbmcclip_link* link,
                                   const fbmcclip_receiver_config* config)
{
    // The channel's estimate takes in the amplifier's linear response, so no replay may repeat it.
    fc_model_config model = fc_receiver_model(link, config);
    model.has_memory &= model.linearizes;
    fc_repair_config repair = fc_repair_config_of(link, config, fc_model_create(pool, &model));
    repair.siso.pilots = self->pilots;
    repair.estimator = self->estimator;
    if (self->format.version == 1)
        repair.siso.check = (fc_outer_check){ fc_frame_crc_holds, self->unpacker };

    // An estimated channel starts before its first path. Only a prefix that covers the gap allows
    // symbols to be read from there.
    const fc_sync_config* preamble = &self->format.preamble;
    const size_t prefix = preamble->period - preamble->size;
    if (repair.equalizer.timing == FC_FIRST_PATH && prefix < fc_estimated_lead(preamble))
        repair.equalizer.timing = FC_STRONGEST_PATH;
    return repair;
}

static void create_modes(fc_pool* pool,
                         fc_burst_reader* self,
                         const fbmcclip_link* link,
                         const fbmcclip_receiver_config* config)
{
    const fc_burst_format* format = &self->format;
    for (size_t i = 0; i < format->modes; i++) {
        const fbmcclip_link* own = fc_link_in_mode(pool, link, i);
        if (fc_pool_failed(pool))
            return;
        const fc_repair_config repair = repair_for(pool, self, own, config);
        const fc_levels levels = fc_levels_of(own);
        self->modes[i] = (mode_reader){ fc_payload_reader_create(
                                            pool, format, i, repair, levels, &self->reception),
                                        levels.clip_ratio };
        if (i != format->own_mode)
            continue;
        self->model = repair.model;
        self->header_reader = fc_header_reader_create(pool, format, &repair, &self->reception);
    }
}

fc_burst_reader* fc_burst_reader_create(fc_pool* pool,
                                        const fbmcclip_link* link,
                                        const fbmcclip_receiver_config* config)
{
    fc_burst_reader* self = FC_NEW(pool, fc_burst_reader, 1);
    if (fc_pool_failed(pool))
        return NULL;
    self->format = fc_burst_format_of(link);
    const fc_burst_format* format = &self->format;
    const fc_sync_config* preamble = &format->preamble;
    const size_t taps = fc_estimated_taps(preamble);
    const size_t longest = fc_max(format->frame.samples, fc_payload_time(format, 0));
    self->detector = fc_detector_create(pool, preamble);
    self->acquisition = fc_acquisition_create(pool, preamble);
    self->reception = (fc_reception){ fc_tracker_create(pool, preamble, taps, longest), taps };
    self->unpacker = fc_unpacker_create(pool, format);
    self->pilots = fc_burst_pilots_create(pool, format);
    if (self->pilots.count > 0) {
        self->pilot_meter = fc_pilot_meter_create(pool, &link->model.waveform, &self->pilots);
        self->fading = fc_fading_create(pool, self->pilots.count, taps);
        self->gap_search = fc_gap_search_create(pool, self->pilot_meter, format->frame, taps);
    }
    if (fc_learns_amplifier(config)) {
        const float ratio = fc_levels_of(link).saturation_ratio;
        self->estimator = fc_estimator_create(pool, (fc_estimator_config){ ratio, true });
        self->full_scale =
            self->estimator ? CURVE_SHARE * (float)fc_estimate_of(self->estimator)->max_input : 0;
    }
    self->modes = FC_NEW(pool, mode_reader, format->modes);
    create_modes(pool, self, link, config);
    if (fc_pool_failed(pool))
        return NULL;
    fc_burst_reader_reset(self);
    return self;
}

static void search_from(fc_burst_reader* self, int64_t position)
{
    self->stage = SEARCHING;
    fc_detector_restart(self->detector, position);
}

void fc_burst_reader_reset(fc_burst_reader* reader)
{
    for (size_t i = 0; i < reader->format.modes; i++)
        fc_payload_reset(reader->modes[i].payload);
    search_from(reader, 0);
}

bool fc_burst_reader_amplifier(const fc_burst_reader* reader, fbmcclip_amplifier_model* model)
{
    if (!reader->estimator || !fc_estimator_read(reader->estimator, model))
        return false;
    const double unit = reader->has_full_scale ? reader->full_scale : 1;
    model->max_input /= unit;
    model->rms_input /= unit;
    return true;
}

void fc_burst_reader_renew_amplifier(fc_burst_reader* reader)
{
    if (reader->estimator)
        fc_estimator_renew(reader->estimator);
}

bool fc_burst_reader_is_searching(const fc_burst_reader* reader)
{
    return reader->stage == SEARCHING;
}

/// From a peak to the end of what the header needs. The burst may start half a chirp after it.
static size_t header_span(const fc_burst_reader* self)
{
    return self->format.preamble.chirp / 2 + fc_payload_time(&self->format, 0) +
           fc_payload_reach(self->modes->payload) + FC_ALIGNER_REACH;
}

/// From the start of a frame to the end of what it needs.
static size_t frame_span(const fc_burst_reader* self, fc_burst_frame frame)
{
    const fc_payload_reader* payload = self->modes->payload;
    const size_t symbols = frame.symbols + fc_min(frame.following, fc_payload_ahead(payload));
    return symbols * self->format.frame.period + fc_payload_reach(payload);
}

size_t fc_burst_reader_span(const fc_burst_reader* reader)
{
    // A frame that failed is kept, and a third leaves room for any clock offset that a track has.
    const fc_burst_frame longest = { .symbols = reader->format.frame.symbols,
                                     .following = SIZE_MAX };
    return 4 * reader->format.preamble.chirp +
           fc_max(header_span(reader), 3 * frame_span(reader, longest));
}

static int64_t position_at(const fc_burst_reader* self, int64_t time)
{
    return fc_position_at(&self->reception.tracker->alignment, (double)time);
}

static fc_burst_frame frame_at(const fc_burst_reader* self, size_t index)
{
    return fc_burst_frame_at(&self->format, self->header, index);
}

fc_interval fc_burst_reader_needs(const fc_burst_reader* reader)
{
    const int64_t chirp = (int64_t)reader->format.preamble.chirp;
    if (reader->stage == SEARCHING || reader->stage == AT_PEAK) {
        const int64_t horizon = fc_detector_horizon(reader->detector);
        return (fc_interval){ horizon - 4 * chirp,
                              reader->stage == SEARCHING
                                  ? horizon
                                  : reader->peak.position + (int64_t)header_span(reader) };
    }
    const int64_t first = reader->resumes_at - chirp;
    if (reader->stage == UNPACKING)
        return (fc_interval){ first, first };
    const fc_burst_frame frame = frame_at(reader, reader->frame);
    const int64_t end = position_at(reader, frame.time + (int64_t)frame_span(reader, frame));
    return (fc_interval){ first, end + FC_ALIGNER_REACH + RETIMING };
}

static const fbmcclip_packet* give_packet(fc_burst_reader* self, fbmcclip_verdict verdict)
{
    const fc_burst_alignment* alignment = &self->reception.tracker->alignment;
    const double stretching = 1 + fc_trend_slope(&alignment->delay);
    fbmcclip_packet* packet = &self->packet;
    packet->verdict = verdict;
    packet->frequency_offset_hz =
        fc_trend_slope(&alignment->phase) / (2 * FC_PI) * self->format.sample_rate;
    packet->clock_offset_ppm = 1e6 * (1 / stretching - 1);
    return packet;
}

static double snr_db_of(const fc_burst_reader* self, fc_acquired found, fc_bussgang sent)
{
    const double gain = found.power_gain / fc_norm(self->reception.preamble_gain);
    return 10 * log10(gain * (fc_norm(sent.gain) + sent.distortion) / found.noise_power);
}

/// Completes the header and the levels. Returns false for one that no transmitter sends.
static bool understand_header(fc_burst_reader* self, fc_levels* levels)
{
    const fc_burst_format* format = &self->format;
    fc_header* header = &self->header;
    if (format->version == 1) {
        const fbmcclip_bytes packet = { NULL, header->length };
        fc_header planned;
        self->packet.clip_db = fc_header_clip_db(*header);
        if (fc_plan_burst(format, (fbmcclip_burst){ &packet, 1 }, &planned).code != FBMCCLIP_OK)
            return false;
        header->symbols = planned.symbols;
        return fc_levels_set(levels, FC_CLIP_DB, self->packet.clip_db).code == FBMCCLIP_OK;
    }
    self->packet.mode = (fbmcclip_optional){ true, header->mode };
    self->packet.clip_db = fc_modes[header->mode].clip_db;
    levels->clip_ratio = self->modes[header->mode].clip_ratio;
    self->has_full_scale = self->estimator && header->headroom_step > 0;
    if (self->has_full_scale)
        levels->saturation_ratio = (float)fc_header_headroom(*header) / self->full_scale;
    return header->symbols > 0 && header->symbols <= format->most_symbols;
}

static const fbmcclip_packet* open_burst(fc_burst_reader* self, fc_burst_settings settings)
{
    const fc_burst_format* format = &self->format;
    fc_reception* reception = &self->reception;
    fc_acquired found;
    self->stage = SEARCHING;
    if (!fc_acquire(self->acquisition, reception->tracker, reception->stream, self->peak, &found))
        return NULL;
    reception->noise_power = found.noise_power;
    reception->levels = settings.levels;
    reception->preamble_gain = fc_preamble_gain(format, self->model, settings.levels);
    const fc_complex* points = fc_read_header(self->header_reader, &self->header);
    if (!points)
        return NULL;

    self->packet = (fbmcclip_packet){ .position = found.position };
    if (self->header.version != format->version || self->header.mode >= format->modes) {
        search_from(self, position_at(self, 2 * (int64_t)format->preamble.chirp));
        return give_packet(self, FBMCCLIP_UNKNOWN_VERSION);
    }
    if (!understand_header(self, &settings.levels))
        return NULL;
    const mode_reader* mode = &self->modes[self->header.mode];
    const fc_known preamble = fc_acquisition_preamble(self->acquisition);
    const fc_bussgang sent =
        fc_payload_start(mode->payload, preamble, self->header, points, settings);
    if (format->version > 1 &&
        fc_reacquire(self->acquisition, reception->tracker, reception->stream, &found))
        fc_payload_start(mode->payload, preamble, self->header, points, settings);
    reception->noise_power = found.noise_power;
    self->packet.snr_db = snr_db_of(self, found, sent);
    fc_unpacker_start(self->unpacker, self->header);
    self->stage = AT_FRAME;
    self->frame = 0;
    self->resumes_at = position_at(self, frame_at(self, 0).time);
    self->has_failed = self->has_sought = false;
    self->is_fresh = true;
    return NULL;
}

static size_t frame_count(const fc_burst_reader* self)
{
    return fc_burst_frames(&self->format, self->header.symbols);
}

/// A packet has the figures of the worst frame that it lies in.
static void note_figures(fc_burst_reader* self)
{
    const fc_read_frame* frame = &self->latest;
    fbmcclip_packet* packet = &self->packet;
    if (self->is_fresh) {
        packet->iterations = 0;
        packet->evm_percent = packet->margin_db = (fbmcclip_optional){ 0 };
    }
    self->is_fresh = false;
    packet->iterations = (uint32_t)fc_max(packet->iterations, frame->corrections);
    if (frame->bits && !(packet->evm_percent.value > frame->quality.evm_percent))
        packet->evm_percent = (fbmcclip_optional){ true, frame->quality.evm_percent };
    if (frame->bits &&
        !(packet->margin_db.given && packet->margin_db.value < frame->quality.margin_db))
        packet->margin_db = (fbmcclip_optional){ packet->mode.given, frame->quality.margin_db };
}

/// Goes on to the frame `next` once this one is unpacked.
static void take_frame(fc_burst_reader* self, fc_read_frame frame, size_t next)
{
    self->is_fresh |= self->has_failed;
    self->latest = frame;
    self->has_failed = !frame.bits;
    self->frame = next;
    self->stage = UNPACKING;
    fc_unpacker_put(self->unpacker, frame.bits, frame.bit_count);
    note_figures(self);
}

/// After samples were lost: moves to the first frame that starts behind the last one's start.
static void close_gap(fc_burst_reader* self, int64_t lost)
{
    fc_tracker* tracker = self->reception.tracker;
    size_t next = self->frame;
    const int64_t position = position_at(self, frame_at(self, next).time);
    fc_tracker_slip(tracker, lost);
    fc_tracker_find_spurs(tracker, self->reception.stream, position);
    while (next < frame_count(self) &&
           position_at(self, frame_at(self, next).time) < self->resumes_at)
        next++;
    take_frame(self, (fc_read_frame){ 0 }, next);
    self->has_sought = true;
}

/// Returns whether the frame at hand is where it should be, and else has moved on.
static bool keep_in_step(fc_burst_reader* self, fc_pilot_run run, const fc_pilot_reading* reading)
{
    const double coherence = reading->coherence - 1 / (double)reading->pilots;
    const bool is_lost = !(coherence > LOST_COHERENCE || reading->persistence > DOUBTFUL_COHERENCE);
    const bool is_doubtful = is_lost || (self->has_failed && coherence < DOUBTFUL_COHERENCE);
    if (!is_doubtful || self->has_sought || frame_count(self) == 1)
        return true;
    const fc_burst_frame frame = frame_at(self, self->frame);
    const size_t following = frame.symbols + frame.following - run.count;
    int64_t lost = 0;
    const bool is_found = fc_find_gap(
        self->gap_search, self->reception.tracker, self->reception.stream, run, following, &lost);
    if (lost != 0)
        close_gap(self, lost);
    else if (is_lost && !is_found)
        take_frame(self, (fc_read_frame){ 0 }, frame_count(self));
    return self->stage == AT_FRAME;
}

// The search goes on from a damaged frame, and not from the end that the header gave: the burst may
// have been cut off, or run over by a stronger one.
static void read_frame(fc_burst_reader* self)
{
    fc_payload_reader* payload = self->modes[self->header.mode].payload;
    fc_tracker* tracker = self->reception.tracker;
    const fc_burst_frame frame = frame_at(self, self->frame);
    fc_fade fade = { 0 };
    fc_read_frame read = fc_payload_read_easily(payload, frame);
    if (!read.bits && self->pilot_meter) {
        fc_tracker_review_spurs(tracker, self->reception.stream, position_at(self, frame.time));
        const fc_pilot_run run = fc_payload_pilots(payload, frame);
        const fc_pilot_reading reading =
            fc_read_pilots(self->pilot_meter, tracker, self->reception.stream, run);
        if (!keep_in_step(self, run, &reading))
            return;
        fc_fading_note(self->fading,
                       fc_channel_fit_taps(tracker->channel),
                       self->frame > 0 ? PROFILE_KEPT : 0);
        fade = fc_fade_of(self->fading, tracker, &reading);
        fc_follow_pilots(self->pilot_meter, tracker, self->reception.stream, run, reading);
    }
    if (!read.bits)
        read = fc_payload_read(payload, frame, &fade);
    const size_t rest = frame.following > 0 ? 0 : self->format.frame.tail + self->format.guard;
    const size_t done = read.bits ? frame.symbols * self->format.frame.period + rest : 0;
    self->resumes_at = position_at(self, frame.time + (int64_t)done);
    self->has_sought = false;
    take_frame(self, read, read.bits || self->pilot_meter ? self->frame + 1 : frame_count(self));
}

static const fbmcclip_packet* unpack(fc_burst_reader* self)
{
    fc_unpacked found;
    if (!fc_unpacker_next(self->unpacker, &found)) {
        self->stage = AT_FRAME;
        if (self->frame == frame_count(self))
            search_from(self, self->resumes_at);
        if (self->is_fresh)
            note_figures(self);
        return NULL;
    }
    note_figures(self);
    self->is_fresh = true;
    fbmcclip_packet* packet = &self->packet;
    packet->bytes = found.packet.bytes;
    packet->count = found.packet.count;
    packet->sequence = (uint32_t)((self->header.sequence + found.number) % FC_SEQUENCE_NUMBERS);
    packet->symbols = self->latest.points;
    packet->symbol_count = self->latest.point_count;
    self->latest.points = NULL;
    self->latest.point_count = 0;
    return give_packet(self, packet->bytes ? FBMCCLIP_INTACT : FBMCCLIP_DAMAGED);
}

const fbmcclip_packet*
fc_burst_reader_step(fc_burst_reader* reader, fc_excerpt stream, fc_burst_settings settings)
{
    reader->reception.stream = stream;
    if (reader->stage == AT_PEAK)
        return open_burst(reader, settings);
    if (reader->stage == UNPACKING)
        return unpack(reader);
    if (reader->stage == AT_FRAME)
        read_frame(reader);
    else if (fc_detector_step(reader->detector, stream, &reader->peak))
        reader->stage = AT_PEAK;
    return NULL;
}
