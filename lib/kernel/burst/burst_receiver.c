// SPDX-License-Identifier: GPL-3.0-or-later
// The public burst receiver: holds the samples that its reader needs, and keeps the counts.
#include "burst/burst_receiver.h"

#include "base/queue.h"
#include "burst/burst_reader.h"
#include "burst/header.h"
#include "receiver/method.h"
#include "receiver/receiver_settings.h"
#include "simd/denormals.h"
#include "sync/acquisition.h"
#include "waveform/waveform.h"

#include <string.h>

enum { MOST_ITERATIONS = 5 };

struct fbmcclip_burst_receiver {
    fc_pool* pool;
    fc_loop* loop;
    fc_burst_reader* reader;
    fc_queue samples;
    size_t capacity;
    int64_t first; ///< The position of the oldest sample.

    const fc_method* method; ///< These wait for the next burst.
    size_t iterations;
    fc_levels levels;

    fbmcclip_burst_counts counts;
    uint32_t next_sequence;
    bool knows_sequence;
};

fbmcclip_receiver_config fbmcclip_burst_receiver_defaults(const fbmcclip_link* link)
{
    fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
    config.iterations = MOST_ITERATIONS;
    if (link && fc_method_check(link, fc_gamp.name).code == FBMCCLIP_OK)
        config.method = fc_gamp.name;
    return config;
}

/// An estimated channel starts before its first path. Only a prefix that covers the gap allows
/// symbols to be read from there, as `first` does, which is OFDM's `auto`.
static const char* timing_for(const fbmcclip_link* link, const char* timing)
{
    const fc_burst_format format = fc_burst_format_of(link);
    const bool is_first =
        strcmp(timing, "first") == 0 || (strcmp(timing, "auto") == 0 && link->waveform == &fc_ofdm);
    const size_t prefix = link->symbol_samples - format.size;
    return is_first && prefix < fc_estimated_lead(&format) ? "strongest" : timing;
}

static fbmcclip_burst_receiver*
create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    fc_loop* loop = link ? fc_loop_create(pool, link, config) : NULL;
    fc_burst_reader* reader = fc_burst_reader_create(pool, loop, config);
    if (!loop || !reader)
        return NULL;
    fbmcclip_burst_receiver self = {
        .pool = pool,
        .loop = loop,
        .reader = reader,
        .capacity = fc_burst_reader_span(reader),
        .method = loop->method,
        .iterations = loop->iterations,
        .levels = fc_levels_of(link),
    };
    return fc_queue_init(&self.samples, pool, self.capacity) ? FC_KEEP(pool, self) : NULL;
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
    checked.timing = timing_for(link, checked.timing);
    fc_pool* pool = fc_pool_create();
    *receiver = create(pool, fc_link_copy(pool, link), &checked);
    return fc_pool_settle(pool, *receiver);
}

void fbmcclip_burst_receiver_destroy(fbmcclip_burst_receiver* receiver)
{
    if (receiver)
        fc_pool_destroy(receiver->pool);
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
    const fc_interval needed = fc_burst_reader_needs(self->reader);
    const int64_t first = fc_clamp_position(needed.first, self->first, end_of(self));
    fc_queue_drop(&self->samples, (size_t)(first - self->first));
    self->first = first;
    return fc_clamp_position(needed.end, first, first + (int64_t)self->capacity);
}

static const fbmcclip_packet* step(fbmcclip_burst_receiver* self)
{
    if (fc_burst_reader_is_searching(self->reader)) {
        self->loop->method = self->method;
        self->loop->iterations = self->iterations;
    }
    const fc_excerpt stream = { fc_queue_front(&self->samples), self->first, end_of(self) };
    const fbmcclip_packet* packet = fc_burst_reader_step(self->reader, stream, self->levels);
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
    fc_burst_reader_reset(self->reader);
    fc_queue_clear(&self->samples);
    self->first = 0;
}

const fbmcclip_packet* fbmcclip_burst_receiver_flush(fbmcclip_burst_receiver* receiver)
{
    const uint64_t mode = fc_denormals_flush();
    const fbmcclip_packet* packet = NULL;
    while (!packet && (!fc_burst_reader_is_searching(receiver->reader) ||
                       fc_burst_reader_needs(receiver->reader).first < end_of(receiver)))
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
    fc_burst_reader_repair_symbols(receiver->reader, wanted);
}

fbmcclip_status fbmcclip_burst_receiver_set_method(fbmcclip_burst_receiver* receiver,
                                                   const char* method)
{
    FC_TRY(fc_setting_check(fc_receiver_settings, "method", &method));
    FC_TRY(fc_method_check(receiver->loop->link, method));
    receiver->method = fc_method_named(method);
    return fc_ok();
}

fbmcclip_status fbmcclip_burst_receiver_set_iterations(fbmcclip_burst_receiver* receiver,
                                                       int64_t iterations)
{
    FC_TRY(fc_setting_check(fc_receiver_settings, "iterations", &iterations));
    receiver->iterations = (size_t)iterations;
    return fc_ok();
}

fbmcclip_status fbmcclip_burst_receiver_set_bound(fbmcclip_burst_receiver* receiver, double bound)
{
    return fc_levels_set(&receiver->levels, FC_BOUND, bound);
}

fbmcclip_status fbmcclip_burst_receiver_set_input_backoff_db(fbmcclip_burst_receiver* receiver,
                                                             double input_backoff_db)
{
    return fc_levels_set(&receiver->levels, FC_INPUT_BACKOFF_DB, input_backoff_db);
}
