// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/burst_reader.h"

#include "burst/header_reader.h"
#include "burst/payload_reader.h"
#include "burst/preamble.h"
#include "sync/acquisition.h"
#include "sync/detector.h"

#include <math.h>

/// Samples by which a frame's own symbols may still move its timing.
enum { RETIMING = 4 };

struct fc_burst_reader {
    fc_burst_format format;
    fc_loop* loop;
    const fc_amplifier* amplifier; ///< Or NULL.
    fc_detector* detector;
    fc_acquisition* acquisition;
    fc_tracker* tracker;
    fc_header_reader* header;
    fc_payload_reader* payload;
    uint8_t* bytes;

    enum { SEARCHING, AT_PEAK, IN_PAYLOAD } stage;
    int64_t peak;
    size_t frame;
    fc_reception reception;
    fbmcclip_packet packet;
};

fc_burst_reader*
fc_burst_reader_create(fc_pool* pool, fc_loop* loop, const fbmcclip_receiver_config* config)
{
    fc_burst_reader* self = FC_NEW(pool, fc_burst_reader, 1);
    if (!self || !loop)
        return NULL;
    const fbmcclip_link* link = loop->link;
    self->format = fc_burst_format_of(link);
    const fc_burst_format* format = &self->format;
    const size_t taps = fc_estimated_taps(format);
    const size_t longest = fc_max(link->frame_samples, fc_burst_frame_start(format, 0));
    self->loop = loop;
    self->amplifier = link->has_amplifier ? fc_amplifier_create(pool, link) : NULL;
    self->detector = fc_detector_create(pool, format);
    self->acquisition = fc_acquisition_create(pool, format);
    self->tracker = fc_tracker_create(pool, format, taps, longest);
    self->header = fc_header_reader_create(pool, format, config, taps);
    self->payload = fc_payload_reader_create(pool, loop, self->tracker, taps);
    self->bytes = FC_NEW(pool, uint8_t, format->most_bytes + format->frame_bytes);
    if ((link->has_amplifier && !self->amplifier) || !self->detector || !self->acquisition ||
        !self->header || !self->payload || !self->bytes)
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

void fc_burst_reader_repair_symbols(fc_burst_reader* reader, bool wanted)
{
    fc_payload_repair_symbols(reader->payload, wanted);
}

bool fc_burst_reader_is_searching(const fc_burst_reader* reader)
{
    return reader->stage == SEARCHING;
}

/// From a peak to the end of what the header needs. The burst may start half a chirp after it.
static size_t header_span(const fc_burst_reader* self)
{
    return self->format.chirp / 2 + fc_burst_frame_start(&self->format, 0) +
           fc_payload_reach(self->payload) + FC_ALIGNER_REACH;
}

size_t fc_burst_reader_span(const fc_burst_reader* reader)
{
    // Twice a payload's span leaves room for any clock offset that a track can come to.
    return 4 * reader->format.chirp +
           fc_max(header_span(reader), 2 * fc_payload_span(reader->payload));
}

static int64_t position_at(const fc_burst_reader* self, size_t time)
{
    return fc_position_at(&self->tracker->alignment, (double)time);
}

fc_interval fc_burst_reader_needs(const fc_burst_reader* reader)
{
    const fc_burst_format* format = &reader->format;
    const int64_t chirp = (int64_t)format->chirp;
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
    const fbmcclip_link* link = self->format.link;
    const float ratio = fc_preamble_ratio(link, levels), drive = ratio / levels.saturation_ratio;
    self->reception.levels = levels;
    self->reception.preamble_gain =
        ratio * (float)sqrt(link->reference_power) *
        (self->amplifier ? fc_amplifier_gain(self->amplifier, drive * drive) : 1);
}

static const fbmcclip_packet* finish(fc_burst_reader* self, fbmcclip_verdict verdict, size_t time)
{
    const fc_alignment* alignment = &self->tracker->alignment;
    const fbmcclip_link_config* config = &self->format.link->config;
    const double stretching = 1 + fc_trend_slope(&alignment->delay);
    fbmcclip_packet* packet = &self->packet;
    packet->verdict = verdict;
    packet->bytes = verdict == FBMCCLIP_INTACT ? self->bytes : NULL;
    packet->frequency_offset_hz = fc_trend_slope(&alignment->phase) / stretching / (2 * FC_PI) *
                                  config->sample_rate * (double)config->oversampling;
    packet->clock_offset_ppm = 1e6 * (1 / stretching - 1);
    search_from(self, position_at(self, time));
    return packet;
}

static double snr_db_of(const fc_burst_reader* self, fc_acquired found)
{
    const fc_bussgang sent = self->loop->calibration;
    const double gain = found.power_gain / fc_norm(self->reception.preamble_gain);
    return 10 * log10(gain * (fc_norm(sent.gain) + sent.distortion) / found.noise_power);
}

static const fbmcclip_packet* open_burst(fc_burst_reader* self, fc_excerpt stream, fc_levels levels)
{
    fc_acquired found;
    fc_header header;
    self->stage = SEARCHING;
    if (!fc_acquire(self->acquisition, self->tracker, stream, self->peak, &found))
        return NULL;
    self->reception = (fc_reception){ self->tracker, stream, found.noise_power };
    set_levels(self, levels);
    const fc_complex* points = fc_header_read(self->header, &self->reception, &header);
    if (!points)
        return NULL;

    self->packet = (fbmcclip_packet){ .position = found.position };
    if (header.version != FC_AIR_VERSION)
        return finish(self, FBMCCLIP_UNKNOWN_VERSION, 2 * self->format.chirp);
    const double clip_db = fc_header_clip_db(header);
    if (header.length == 0 || header.length > self->format.most_bytes ||
        fc_levels_set(&levels, FC_CLIP_DB, clip_db).code != FBMCCLIP_OK)
        return NULL;
    set_levels(self, levels);
    fc_payload_start(self->payload,
                     &self->reception,
                     fc_acquisition_preamble(self->acquisition),
                     header,
                     points);
    self->packet.count = header.length;
    self->packet.sequence = header.sequence;
    self->packet.clip_db = clip_db;
    self->packet.snr_db = snr_db_of(self, found);
    self->packet.symbols = self->loop->corrected;
    self->stage = IN_PAYLOAD;
    self->frame = 0;
    return NULL;
}

// The search goes on from a damaged frame, and not from the end that the header told: the burst may
// have been cut off, or run over by a stronger one.
static const fbmcclip_packet* read_frame(fc_burst_reader* self, fc_excerpt stream)
{
    const fc_burst_format* format = &self->format;
    self->reception.stream = stream;
    if (!fc_payload_read(self->payload,
                         &self->reception,
                         self->bytes + self->frame * format->frame_bytes,
                         &self->packet.iterations))
        return finish(self, FBMCCLIP_DAMAGED, fc_burst_frame_start(format, self->frame));
    if (++self->frame < fc_burst_frames(format, self->packet.count))
        return NULL;
    return finish(self, FBMCCLIP_INTACT, fc_burst_length(format, self->packet.count));
}

const fbmcclip_packet*
fc_burst_reader_step(fc_burst_reader* reader, fc_excerpt stream, fc_levels levels)
{
    if (reader->stage == AT_PEAK)
        return open_burst(reader, stream, levels);
    if (reader->stage == IN_PAYLOAD)
        return read_frame(reader, stream);
    if (fc_detector_step(reader->detector, stream, &reader->peak))
        reader->stage = AT_PEAK;
    return NULL;
}
