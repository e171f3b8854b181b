// SPDX-License-Identifier: GPL-3.0-or-later
// Reads bursts from a stream, a step at a time: search, preamble and header, then frame by frame.
// What a step reads depends on the stream alone, and not on how much more of it is at hand.
#include "burst/burst_receiver.h"

#include "base/queue.h"
#include "burst/payload_reader.h"
#include "link/levels.h"
#include "link/receiver_settings.h"
#include "simd/denormals.h"
#include "sync/acquisition.h"
#include "sync/detector.h"

#include <math.h>

/// Samples by which a frame's own symbols may still move its timing.
enum { RETIMING = 4 };

/// Stands in for the clipping's distortion, whose level only the header can tell.
static const float DISTORTION = 0.05F;

enum { MOST_ITERATIONS = 5 };

struct fbmcclip_burst_receiver {
    fc_pool* pool;
    const fbmcclip_link* link;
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

    fc_queue samples;
    size_t capacity; ///< The most that a step reads.
    int64_t first;   ///< The position of the oldest sample.

    fc_burst_settings settings; ///< For the next burst.

    fbmcclip_burst_counts counts;
    uint32_t next_sequence;
    bool knows_sequence;
};

fbmcclip_receiver_config fbmcclip_burst_receiver_defaults(const fbmcclip_link* link)
{
    fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
    config.iterations = MOST_ITERATIONS;
    if (link)
        config.method = fc_best_method(&link->model, link->code.type)->name;
    return config;
}

static void search_from(fbmcclip_burst_receiver* self, int64_t position)
{
    self->stage = SEARCHING;
    fc_detector_restart(self->detector, position);
}

/// From a peak to the end of what the header needs. The burst may start half a chirp after it.
static size_t header_span(const fbmcclip_burst_receiver* self)
{
    return self->format.preamble.chirp / 2 + fc_burst_frame_start(&self->format, 0) +
           fc_payload_reach(self->payload) + FC_ALIGNER_REACH;
}

static fc_repair_config
repair_of(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    // The channel's estimate takes in the amplifier's linear response, so no replay may repeat it.
    fc_model_config model = link->model;
    model.has_memory &= model.linearizes;
    fc_repair_config repair = fc_repair_config_of(link, config, fc_model_create(pool, &model));

    // An estimated channel starts before its first path. Only a prefix that covers the gap allows
    // symbols to be read from there.
    const fc_sync_config preamble = fc_burst_format_of(link).preamble;
    if (repair.equalizer.timing == FC_FIRST_PATH &&
        preamble.period - preamble.size < fc_estimated_lead(&preamble))
        repair.equalizer.timing = FC_STRONGEST_PATH;
    return repair;
}

static fbmcclip_burst_receiver*
create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    if (!link)
        return NULL;
    const fc_repair_config repair = repair_of(pool, link, config);
    fbmcclip_burst_receiver* self = FC_NEW(pool, fbmcclip_burst_receiver, 1);
    if (fc_pool_failed(pool))
        return NULL;
    const fc_burst_format format = fc_burst_format_of(link);
    *self = (fbmcclip_burst_receiver){ pool, link, format, repair.model };
    self->settings = (fc_burst_settings){ fc_passes_of(config), fc_levels_of(link) };

    const fc_sync_config* preamble = &self->format.preamble;
    const size_t taps = fc_estimated_taps(preamble);
    const size_t longest = fc_max(format.frame.samples, fc_burst_frame_start(&format, 0));
    self->detector = fc_detector_create(pool, preamble);
    self->acquisition = fc_acquisition_create(pool, preamble);
    self->reception = (fc_reception){ fc_tracker_create(pool, preamble, taps, longest), taps };
    fc_equalizer* equalizer =
        fc_equalizer_create(pool, repair.equalizer, &repair.model->config.waveform);
    self->header.front_end = fc_front_end_create(pool, repair.model, format.header, equalizer, 1);
    self->header.feeder =
        fc_feeder_create(pool, &self->reception, format.header, self->header.front_end);
    self->header.frame = fc_frames_create(pool, format.header, 0, 1);
    self->header.code = fc_header_code_create(pool, format.header.points);
    self->payload =
        fc_payload_reader_create(pool, &self->format, repair, fc_levels_of(link), &self->reception);
    self->bytes = FC_NEW(pool, uint8_t, format.most_bytes + format.frame_bytes);
    if (fc_pool_failed(pool))
        return NULL;

    // Twice a payload's span leaves room for any clock offset that a track can come to.
    self->capacity =
        4 * preamble->chirp + fc_max(header_span(self), 2 * fc_payload_span(self->payload));
    self->samples = fc_queue_create(pool, self->capacity);
    search_from(self, 0);
    return fc_pool_failed(pool) ? NULL : self;
}

fbmcclip_status fc_burst_receiver_check(const fbmcclip_link* link, fbmcclip_receiver_config* config)
{
    FC_TRY(fc_burst_check(link));
    if (config->noise_power.given || config->channel_taps.count > 0 || config->training_frames != 0)
        return fc_invalid("noise_power, channel_taps and training_frames must be left out for "
                          "bursts, whose preamble does their work");
    if (config->threads != 1)
        return fc_invalid("threads must be 1 for bursts, as each frame aligns the next");
    return fc_receiver_check(link, config);
}

fbmcclip_status fbmcclip_burst_receiver_create(const fbmcclip_link* link,
                                               const fbmcclip_receiver_config* config,
                                               fbmcclip_burst_receiver** receiver)
{
    *receiver = NULL;
    fbmcclip_receiver_config checked = *config;
    FC_TRY(fc_burst_receiver_check(link, &checked));
    fc_pool* pool = fc_pool_create();
    *receiver = create(pool, fc_link_copy(pool, link), &checked);
    return fc_pool_settle(pool, *receiver);
}

void fbmcclip_burst_receiver_destroy(fbmcclip_burst_receiver* receiver)
{
    if (receiver)
        fc_pool_destroy(receiver->pool);
}

static int64_t position_at(const fbmcclip_burst_receiver* self, size_t time)
{
    return fc_position_at(&self->reception.tracker->alignment, (double)time);
}

/// Positions in the stream.
typedef struct {
    int64_t first, end;
} interval;

/// What the next step reads.
static interval needs(const fbmcclip_burst_receiver* self)
{
    const fc_burst_format* format = &self->format;
    const int64_t chirp = (int64_t)format->preamble.chirp;
    if (self->stage != IN_PAYLOAD) {
        const int64_t horizon = fc_detector_horizon(self->detector);
        return (interval){ horizon - 4 * chirp,
                           self->stage == SEARCHING ? horizon
                                                    : self->peak + (int64_t)header_span(self) };
    }
    const size_t start = fc_burst_frame_start(format, self->frame);
    const size_t last = fc_burst_frame_start(format, fc_burst_frames(format, self->packet.count));
    const size_t end =
        fc_min(start + fc_payload_span(self->payload), last + fc_payload_reach(self->payload));
    return (interval){ position_at(self, start) - chirp,
                       position_at(self, end) + FC_ALIGNER_REACH + RETIMING };
}

static void set_levels(fbmcclip_burst_receiver* self, fc_levels levels)
{
    const fc_amplifier* amplifier = self->model->overall;
    const float ratio = fc_preamble_ratio(self->model, levels),
                drive = ratio / levels.saturation_ratio;
    self->reception.levels = levels;
    self->reception.preamble_gain = ratio * (float)sqrt(self->format.frame.power) *
                                    (amplifier ? fc_amplifier_gain(amplifier, drive * drive) : 1);
}

static const fbmcclip_packet*
finish(fbmcclip_burst_receiver* self, fbmcclip_verdict verdict, size_t time)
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

static double snr_db_of(const fbmcclip_burst_receiver* self, fc_acquired found, fc_bussgang sent)
{
    const double gain = found.power_gain / fc_norm(self->reception.preamble_gain);
    return 10 * log10(gain * (fc_norm(sent.gain) + sent.distortion) / found.noise_power);
}

/// Returns the points that were sent, or NULL if the CRC fails. The levels need only be a guess.
static const fc_complex* read_header(fbmcclip_burst_receiver* self, fc_header* header)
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

static const fbmcclip_packet* open_burst(fbmcclip_burst_receiver* self)
{
    fc_levels levels = self->settings.levels;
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
        self->payload, fc_acquisition_preamble(self->acquisition), header, points, self->settings);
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
static const fbmcclip_packet* read_frame(fbmcclip_burst_receiver* self)
{
    const fc_burst_format* format = &self->format;
    if (!fc_payload_read(
            self->payload, self->bytes + self->frame * format->frame_bytes, &self->packet))
        return finish(self, FBMCCLIP_DAMAGED, fc_burst_frame_start(format, self->frame));
    if (++self->frame < fc_burst_frames(format, self->packet.count))
        return NULL;
    return finish(self, FBMCCLIP_INTACT, fc_burst_length(format, self->packet.count));
}

// A step back, or one to 0, is taken for a transmitter that has started anew.
static void count_packet(fbmcclip_burst_receiver* self, const fbmcclip_packet* packet)
{
    self->counts.seen++;
    self->counts.received += packet->verdict == FBMCCLIP_INTACT;
    self->counts.damaged += packet->verdict != FBMCCLIP_INTACT;
    if (packet->verdict == FBMCCLIP_UNKNOWN_VERSION)
        return;
    const uint32_t skipped = (packet->sequence - self->next_sequence) % FC_SEQUENCE_NUMBERS;
    if (self->knows_sequence && packet->sequence != 0 && skipped < FC_SEQUENCE_NUMBERS / 2)
        self->counts.lost += skipped;
    self->next_sequence = packet->sequence + 1;
    self->knows_sequence = true;
}

static int64_t end_of(const fbmcclip_burst_receiver* self)
{
    return self->first + (int64_t)self->samples.count;
}

/// Drops the samples that the next step has no use for, and returns up to where it reads.
static int64_t make_room(fbmcclip_burst_receiver* self)
{
    const interval needed = needs(self);
    const int64_t first = fc_clamp_position(needed.first, self->first, end_of(self));
    fc_queue_drop(&self->samples, (size_t)(first - self->first));
    self->first = first;
    return fc_clamp_position(needed.end, first, first + (int64_t)self->capacity);
}

static const fbmcclip_packet* step(fbmcclip_burst_receiver* self)
{
    const fc_excerpt stream = { fc_queue_front(&self->samples), self->first, end_of(self) };
    self->reception.stream = stream;
    const fbmcclip_packet* packet = NULL;
    if (self->stage == AT_PEAK)
        packet = open_burst(self);
    else if (self->stage == IN_PAYLOAD)
        packet = read_frame(self);
    else if (fc_detector_step(self->detector, stream, &self->peak))
        self->stage = AT_PEAK;
    if (packet)
        count_packet(self, packet);
    return packet;
}

// It takes no sample before a step needs it, so a step sees the same however the stream is cut.
const fbmcclip_packet* fbmcclip_burst_receiver_execute(fbmcclip_burst_receiver* receiver,
                                                       const fbmcclip_complex** samples,
                                                       size_t* count)
{
    const uint64_t mode = fc_denormals_flush();
    const fbmcclip_packet* packet = NULL;
    while (!packet) {
        const int64_t missing = make_room(receiver) - end_of(receiver);
        if (missing <= 0) {
            packet = step(receiver);
            continue;
        }
        const size_t taken = fc_min((size_t)missing, *count);
        if (taken == 0)
            break;
        fc_simd(fc_copy_finite)(*samples, fc_queue_append(&receiver->samples, taken), taken);
        *samples += taken;
        *count -= taken;
    }
    fc_denormals_restore(mode);
    return packet;
}

static void start_stream(fbmcclip_burst_receiver* self)
{
    search_from(self, 0);
    fc_queue_clear(&self->samples);
    self->first = 0;
}

const fbmcclip_packet* fbmcclip_burst_receiver_flush(fbmcclip_burst_receiver* receiver)
{
    const uint64_t mode = fc_denormals_flush();
    const fbmcclip_packet* packet = NULL;
    while (!packet && (receiver->stage != SEARCHING || needs(receiver).first < end_of(receiver)))
        packet = step(receiver);
    if (!packet)
        start_stream(receiver);
    fc_denormals_restore(mode);
    return packet;
}

void fbmcclip_burst_receiver_reset(fbmcclip_burst_receiver* receiver)
{
    start_stream(receiver);
    receiver->counts = (fbmcclip_burst_counts){ 0 };
    receiver->knows_sequence = false;
}

fbmcclip_burst_counts fbmcclip_burst_receiver_counts(const fbmcclip_burst_receiver* receiver)
{
    return receiver->counts;
}

void fc_burst_receiver_repair_symbols(fbmcclip_burst_receiver* receiver, bool wanted)
{
    receiver->settings.repairs_symbols = wanted;
}

fbmcclip_status fbmcclip_burst_receiver_set_method(fbmcclip_burst_receiver* receiver,
                                                   const char* method)
{
    return fc_passes_set_method(&receiver->settings.passes, receiver->link, method);
}

fbmcclip_status fbmcclip_burst_receiver_set_iterations(fbmcclip_burst_receiver* receiver,
                                                       int64_t iterations)
{
    return fc_passes_set_iterations(&receiver->settings.passes, iterations);
}

fbmcclip_status fbmcclip_burst_receiver_set_bound(fbmcclip_burst_receiver* receiver, double bound)
{
    return fc_levels_set(&receiver->settings.levels, FC_BOUND, bound);
}

fbmcclip_status fbmcclip_burst_receiver_set_input_backoff_db(fbmcclip_burst_receiver* receiver,
                                                             double input_backoff_db)
{
    return fc_levels_set(&receiver->settings.levels, FC_INPUT_BACKOFF_DB, input_backoff_db);
}
