// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/burst_reader.h"

#include "link/levels.h"
#include "sync/acquisition.h"
#include "sync/detector.h"

#include <math.h>

/// Samples by which a frame's own symbols may still move its timing.
enum { RETIMING = 4 };

/// Stands in for the clipping's distortion, whose level only the header can tell.
static const float DISTORTION = 0.05F;

struct fc_burst_reader {
    fc_burst_format format;
    const fc_model* model;
    fc_detector* detector;
    fc_acquisition* acquisition;
    struct {
        fc_front_end* front_end;
        fc_feeder* feeder;
        fc_frame* frame;
        fc_header_code* code;
    } header;
    fc_payload_reader* payload;
    uint8_t* bytes;

    enum { SEARCHING, AT_PEAK, IN_PAYLOAD } stage;
    int64_t peak;
    size_t frame;
    fc_reception reception;
    fbmcclip_packet packet;
};

fc_burst_reader* fc_burst_reader_create(fc_pool* pool,
                                        fc_burst_format format,
                                        const fc_repair_config* config,
                                        fc_levels levels)
{
    fc_burst_reader* self = FC_NEW(pool, fc_burst_reader, 1);
    if (fc_pool_failed(pool))
        return NULL;
    self->format = format;
    self->model = config->model;
    const fc_sync_config* preamble = &self->format.preamble;
    const size_t taps = fc_estimated_taps(preamble);
    const size_t longest = fc_max(format.frame.samples, fc_burst_frame_start(&format, 0));
    self->detector = fc_detector_create(pool, preamble);
    self->acquisition = fc_acquisition_create(pool, preamble);
    self->reception = (fc_reception){ fc_tracker_create(pool, preamble, taps, longest), taps };
    fc_equalizer* equalizer =
        fc_equalizer_create(pool, config->equalizer, &config->model->config.waveform);
    self->header.front_end = fc_front_end_create(pool, config->model, format.header, equalizer, 1);
    self->header.feeder =
        fc_feeder_create(pool, &self->reception, format.header, self->header.front_end);
    self->header.frame = fc_frames_create(pool, format.header, 0, 1);
    self->header.code = fc_header_code_create(pool, format.header.points);
    self->payload =
        fc_payload_reader_create(pool, &self->format, *config, levels, &self->reception);
    self->bytes = FC_NEW(pool, uint8_t, format.most_bytes + format.frame_bytes);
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

void fc_burst_reader_reset(fc_burst_reader* reader) { search_from(reader, 0); }

bool fc_burst_reader_is_searching(const fc_burst_reader* reader)
{
    return reader->stage == SEARCHING;
}

/// From a peak to the end of what the header needs. The burst may start half a chirp after it.
static size_t header_span(const fc_burst_reader* self)
{
    return self->format.preamble.chirp / 2 + fc_burst_frame_start(&self->format, 0) +
           fc_payload_reach(self->payload) + FC_ALIGNER_REACH;
}

size_t fc_burst_reader_span(const fc_burst_reader* reader)
{
    // Twice a payload's span leaves room for any clock offset that a track can come to.
    return 4 * reader->format.preamble.chirp +
           fc_max(header_span(reader), 2 * fc_payload_span(reader->payload));
}

static int64_t position_at(const fc_burst_reader* self, size_t time)
{
    return fc_position_at(&self->reception.tracker->alignment, (double)time);
}

fc_interval fc_burst_reader_needs(const fc_burst_reader* reader)
{
    const fc_burst_format* format = &reader->format;
    const int64_t chirp = (int64_t)format->preamble.chirp;
    if (reader->stage != IN_PAYLOAD) {
        const int64_t horizon = fc_detector_horizon(reader->detector);
        return (fc_interval){ horizon - 4 * chirp,
                              reader->stage == SEARCHING
                                  ? horizon
                                  : reader->peak + (int64_t)header_span(reader) };
    }
    const size_t start = fc_burst_frame_start(format, reader->frame);
    const size_t last = fc_burst_frame_start(format, fc_burst_frames(format, reader->packet.count));
    const size_t end =
        fc_min(start + fc_payload_span(reader->payload), last + fc_payload_reach(reader->payload));
    return (fc_interval){ position_at(reader, start) - chirp,
                          position_at(reader, end) + FC_ALIGNER_REACH + RETIMING };
}

static void set_levels(fc_burst_reader* self, fc_levels levels)
{
    const fc_amplifier* amplifier = self->model->overall;
    const float ratio = fc_preamble_ratio(self->model, levels),
                drive = ratio / levels.saturation_ratio;
    self->reception.levels = levels;
    self->reception.preamble_gain = ratio * (float)sqrt(self->format.frame.power) *
                                    (amplifier ? fc_amplifier_gain(amplifier, drive * drive) : 1);
}

static const fbmcclip_packet* finish(fc_burst_reader* self, fbmcclip_verdict verdict, size_t time)
{
    const fc_burst_alignment* alignment = &self->reception.tracker->alignment;
    const double stretching = 1 + fc_trend_slope(&alignment->delay);
    fbmcclip_packet* packet = &self->packet;
    packet->verdict = verdict;
    packet->bytes = verdict == FBMCCLIP_INTACT ? self->bytes : NULL;
    packet->frequency_offset_hz =
        fc_trend_slope(&alignment->phase) / stretching / (2 * FC_PI) * self->format.sample_rate;
    packet->clock_offset_ppm = 1e6 * (1 / stretching - 1);
    search_from(self, position_at(self, time));
    return packet;
}

static double snr_db_of(const fc_burst_reader* self, fc_acquired found, fc_bussgang sent)
{
    const double gain = found.power_gain / fc_norm(self->reception.preamble_gain);
    return 10 * log10(gain * (fc_norm(sent.gain) + sent.distortion) / found.noise_power);
}

/// Returns the points that were sent, or NULL if the CRC fails. The levels need only be a guess.
static const fc_complex* read_header(fc_burst_reader* self, fc_header* header)
{
    const size_t count = self->format.header.points;
    fc_frame* frame = self->header.frame;
    fc_front_end_reset(self->header.front_end);
    if (!fc_feeder_start(self->header.feeder,
                         2 * (int64_t)self->format.preamble.chirp,
                         self->format.header.symbols))
        return NULL;
    fc_front_end_take_frame(self->header.front_end, frame);

    float* precisions = frame->variances;
    fc_simd(fc_frame_precisions)(frame, (fc_received_powers){ 1, 1, DISTORTION }, precisions);
    for (size_t i = 0; i < count; i++)
        frame->observed[i] *= precisions[i];
    if (!fc_header_decode(self->header.code, frame->observed, header))
        return NULL;
    fc_header_encode(self->header.code, *header, frame->guess);
    return frame->guess;
}

static const fbmcclip_packet* open_burst(fc_burst_reader* self, fc_burst_settings settings)
{
    fc_levels levels = settings.levels;
    fc_acquired found;
    fc_header header;
    self->stage = SEARCHING;
    if (!fc_acquire(
            self->acquisition, self->reception.tracker, self->reception.stream, self->peak, &found))
        return NULL;
    self->reception.noise_power = found.noise_power;
    set_levels(self, levels);
    const fc_complex* points = read_header(self, &header);
    if (!points)
        return NULL;

    self->packet = (fbmcclip_packet){ .position = found.position };
    if (header.version != FC_AIR_VERSION)
        return finish(self, FBMCCLIP_UNKNOWN_VERSION, 2 * self->format.preamble.chirp);
    const double clip_db = fc_header_clip_db(header);
    if (header.length == 0 || header.length > self->format.most_bytes ||
        fc_levels_set(&levels, FC_CLIP_DB, clip_db).code != FBMCCLIP_OK)
        return NULL;
    set_levels(self, levels);
    const fc_bussgang sent = fc_payload_start(
        self->payload, fc_acquisition_preamble(self->acquisition), header, points, settings);
    self->packet.count = header.length;
    self->packet.sequence = header.sequence;
    self->packet.clip_db = clip_db;
    self->packet.snr_db = snr_db_of(self, found, sent);
    self->stage = IN_PAYLOAD;
    self->frame = 0;
    return NULL;
}

// The search goes on from a damaged frame, and not from the end that the header gave: the burst may
// have been cut off, or run over by a stronger one.
static const fbmcclip_packet* read_frame(fc_burst_reader* self)
{
    const fc_burst_format* format = &self->format;
    if (!fc_payload_read(
            self->payload, self->bytes + self->frame * format->frame_bytes, &self->packet))
        return finish(self, FBMCCLIP_DAMAGED, fc_burst_frame_start(format, self->frame));
    if (++self->frame < fc_burst_frames(format, self->packet.count))
        return NULL;
    return finish(self, FBMCCLIP_INTACT, fc_burst_length(format, self->packet.count));
}

const fbmcclip_packet*
fc_burst_reader_step(fc_burst_reader* reader, fc_excerpt stream, fc_burst_settings settings)
{
    reader->reception.stream = stream;
    if (reader->stage == AT_PEAK)
        return open_burst(reader, settings);
    if (reader->stage == IN_PAYLOAD)
        return read_frame(reader);
    if (fc_detector_step(reader->detector, stream, &reader->peak))
        reader->stage = AT_PEAK;
    return NULL;
}
