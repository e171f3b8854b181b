// SPDX-License-Identifier: GPL-3.0-or-later
// The public burst receiver: holds the samples that its reader needs, and keeps the counts.
#include "burst/burst_receiver.h"

#include "base/queue.h"
#include "burst/burst_reader.h"
#include "link/levels.h"
#include "link/receiver_settings.h"
#include "simd/denormals.h"

/// An LDPC decoder goes on from one correction to the next, so more of them pay.
enum { MOST_ITERATIONS = 5, MOST_WITH_MODES = 8 };

struct fbmcclip_burst_receiver {
    fc_pool* pool;
    const fbmcclip_link* link;
    fc_burst_reader* reader;
    bool learns_amplifier;
    fc_queue samples;
    size_t capacity;
    int64_t first; ///< The position of the oldest sample.

    fc_burst_settings settings; ///< For the next burst.

    fbmcclip_burst_counts counts;
    uint32_t next_sequence;
    bool knows_sequence;
};

fbmcclip_receiver_config fbmcclip_burst_receiver_defaults(const fbmcclip_link* link)
{
    fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
    config.iterations = link && link->config.air_format > 1 ? MOST_WITH_MODES : MOST_ITERATIONS;
    if (link)
        config.method = fc_best_method(&link->model, link->code.type)->name;
    return config;
}

static fbmcclip_burst_receiver*
create(fc_pool* pool, const fbmcclip_link* link, const fbmcclip_receiver_config* config)
{
    if (!link)
        return NULL;
    fc_burst_reader* reader = fc_burst_reader_create(pool, link, config);
    if (!reader)
        return NULL;
    fbmcclip_burst_receiver self = {
        .pool = pool,
        .link = link,
        .reader = reader,
        .learns_amplifier = fc_learns_amplifier(config),
        .capacity = fc_burst_reader_span(reader),
        .settings = { fc_passes_of(config), fc_levels_of(link) },
        .samples = fc_queue_create(pool, fc_burst_reader_span(reader)),
    };
    return FC_KEEP(pool, self);
}

/// Hard decisions and centroids know of no pilots.
static fbmcclip_status check_method(const fbmcclip_link* link, const fc_method* method)
{
    if (link->config.air_format == 1 || (method->guess != FC_GUESS_NEAREST && !method->demapper))
        return fc_ok();
    return fc_invalid("method must be one that guesses softly, such as gamp or bnc, for bursts of "
                      "air format 2, not %s",
                      method->name);
}

/// A link that names its amplifier is believed.
static bool learns_by_default(const fbmcclip_link* link, const char* method)
{
    return link->config.air_format > 1 && !link->model.has_amplifier &&
           fc_check_learning_method(link, method).code == FBMCCLIP_OK;
}

fbmcclip_status fc_burst_receiver_check(const fbmcclip_link* link, fbmcclip_receiver_config* config)
{
    FC_TRY(fc_burst_check(link));
    if (config->noise_power.given || config->channel_taps.count > 0 || config->training_frames != 0)
        return fc_invalid("noise_power, channel_taps and training_frames must be left out for "
                          "bursts, whose preamble does their work");
    if (config->threads != 1)
        return fc_invalid("threads must be 1 for bursts, as each frame aligns the next");
    FC_TRY(fc_settings_check(fc_receiver_settings, config));
    if (!config->learn_amplifier.given)
        config->learn_amplifier =
            (fbmcclip_optional){ true, learns_by_default(link, config->method) };
    FC_TRY(fc_receiver_check(link, config));
    FC_TRY(check_method(link, fc_method_named(config->method)));
    if (link->config.air_format > 1 &&
        fc_choice_index(fc_variance_name, config->variance) >= FC_VARIANCE_DDM)
        return fc_invalid("variance must be exact or noise-only for bursts of air format 2, not %s",
                          config->variance);
    return fc_ok();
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
    const fc_excerpt stream = { fc_queue_front(&self->samples), self->first, end_of(self) };
    const fbmcclip_packet* packet = fc_burst_reader_step(self->reader, stream, self->settings);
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

bool fbmcclip_burst_receiver_learned_amplifier(const fbmcclip_burst_receiver* receiver,
                                               fbmcclip_amplifier_model* model)
{
    return fc_burst_reader_amplifier(receiver->reader, model);
}

void fc_burst_receiver_renew_amplifier(fbmcclip_burst_receiver* receiver)
{
    fc_burst_reader_renew_amplifier(receiver->reader);
}

void fc_burst_receiver_repair_symbols(fbmcclip_burst_receiver* receiver, bool wanted)
{
    receiver->settings.repairs_symbols = wanted;
}

fbmcclip_status fbmcclip_burst_receiver_set_method(fbmcclip_burst_receiver* receiver,
                                                   const char* method)
{
    fc_passes passes = receiver->settings.passes;
    FC_TRY(fc_passes_set_method(&passes, receiver->link, method));
    FC_TRY(check_method(receiver->link, passes.method));
    if (receiver->learns_amplifier)
        FC_TRY(fc_check_learning_method(receiver->link, method));
    receiver->settings.passes = passes;
    return fc_ok();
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
