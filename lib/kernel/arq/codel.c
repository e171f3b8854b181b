// SPDX-License-Identifier: GPL-3.0-or-later
#include "arq/codel.h"

#include <math.h>
#include <string.h>

enum { RING_BYTES = 1 << 22 };

/// In the ring, it goes before each PDU.
typedef struct {
    double arrival;
    size_t length;
} entry;

struct fc_codel {
    fc_codel_config config;
    uint8_t* ring;
    uint64_t head, tail; ///< In bytes since the start.
    size_t count;
    uint64_t dropped;

    bool is_above, is_dropping;
    double above_since, drop_next;
    uint64_t drops, drops_at_start; ///< They set the pace of dropping.
};

fc_codel* fc_codel_create(fc_pool* pool, fc_codel_config config)
{
    const fc_codel self = { config, FC_NEW(pool, uint8_t, RING_BYTES) };
    return FC_KEEP(pool, self);
}

static void append(fc_codel* self, const void* bytes, size_t count)
{
    const size_t at = self->tail % RING_BYTES, first = fc_min(count, RING_BYTES - at);
    memcpy(self->ring + at, bytes, first);
    memcpy(self->ring, (const uint8_t*)bytes + first, count - first);
    self->tail += count;
}

static void copy_out(const fc_codel* self, uint64_t position, void* bytes, size_t count)
{
    const size_t at = position % RING_BYTES, first = fc_min(count, RING_BYTES - at);
    memcpy(bytes, self->ring + at, first);
    memcpy((uint8_t*)bytes + first, self->ring, count - first);
}

static entry oldest(const fc_codel* self)
{
    entry first;
    copy_out(self, self->head, &first, sizeof first);
    return first;
}

static void remove_oldest(fc_codel* self)
{
    self->head += sizeof(entry) + oldest(self).length;
    self->count--;
}

static void drop(fc_codel* self)
{
    remove_oldest(self);
    self->dropped++;
}

void fc_codel_expire(fc_codel* queue, double now)
{
    while (queue->count > 0 && now - oldest(queue).arrival > queue->config.limit)
        drop(queue);
}

void fc_codel_push(fc_codel* queue, fbmcclip_bytes pdu, double now)
{
    const entry added = { now, pdu.count };
    while (queue->tail - queue->head + sizeof added + pdu.count > RING_BYTES)
        drop(queue);
    append(queue, &added, sizeof added);
    append(queue, pdu.bytes, pdu.count);
    queue->count++;
}

/// Whether PDUs have waited too long for a whole interval. The last two never have: on a slow link
/// one waits that long for the other.
static bool is_standing(fc_codel* self, double now)
{
    const bool was_above = self->is_above;
    self->is_above = self->count > 2 && now - oldest(self).arrival >= self->config.target;
    if (!was_above)
        self->above_since = now;
    return self->is_above && now - self->above_since >= self->config.interval;
}

/// A queue that stands again soon goes on at the pace that last cleared it.
static void start_dropping(fc_codel* self, double now)
{
    const uint64_t needed = self->drops - self->drops_at_start;
    const bool is_soon = now - self->drop_next < 16 * self->config.interval;
    self->drops_at_start = needed > 1 && is_soon ? needed : 1;
    self->drops = self->drops_at_start - 1;
    self->drop_next = now;
}

size_t fc_codel_pop(fc_codel* queue, double now, uint8_t* bytes)
{
    fc_codel_expire(queue, now);
    const bool was_dropping = queue->is_dropping;
    queue->is_dropping = is_standing(queue, now);
    if (queue->is_dropping && !was_dropping)
        start_dropping(queue, now);
    while (queue->is_dropping && now >= queue->drop_next) {
        drop(queue);
        queue->drop_next += queue->config.interval / sqrt((double)++queue->drops);
        queue->is_dropping = is_standing(queue, now);
    }
    if (queue->count == 0)
        return 0;
    const size_t length = oldest(queue).length;
    copy_out(queue, queue->head + sizeof(entry), bytes, length);
    remove_oldest(queue);
    return length;
}

size_t fc_codel_count(const fc_codel* queue) { return queue->count; }
uint64_t fc_codel_dropped(const fc_codel* queue) { return queue->dropped; }
