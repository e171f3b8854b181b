// SPDX-License-Identifier: GPL-3.0-or-later
#include "arq/send_window.h"

fc_send_window fc_send_window_create(fc_pool* pool, size_t max_retries)
{
    fc_sent_pdu* pdus = FC_NEW(pool, fc_sent_pdu, FC_WINDOW);
    uint8_t* bytes = fc_pool_alloc(pool, FC_WINDOW, FC_MAX_PDU_BYTES);
    for (size_t i = 0; !fc_pool_failed(pool) && i < FC_WINDOW; i++)
        pdus[i].bytes = bytes + i * FC_MAX_PDU_BYTES;
    return (fc_send_window){ pdus, .max_retries = max_retries };
}

static fc_sent_pdu* pdu_at(const fc_send_window* self, uint64_t sequence)
{
    return &self->pdus[sequence % FC_WINDOW];
}

size_t fc_failed_attempts(const fc_send_window* window)
{
    size_t most = 0;
    for (uint64_t i = window->oldest; i < window->next; i++)
        if (pdu_at(window, i)->state == FC_LOST)
            most = fc_max(most, pdu_at(window, i)->attempts);
    return most;
}

bool fc_send_next(fc_send_window* window, fc_codel* queue, fc_departure burst, fc_data_frame* data)
{
    uint64_t sequence = window->oldest;
    while (sequence < window->next && pdu_at(window, sequence)->state != FC_LOST)
        sequence++;
    if (sequence == window->oldest + FC_WINDOW)
        return false;
    fc_sent_pdu* pdu = pdu_at(window, sequence);
    if (sequence == window->next) {
        pdu->length = fc_codel_pop(queue, burst.time, pdu->bytes);
        if (pdu->length == 0)
            return false;
        pdu->attempts = 0;
        window->next++;
    }
    window->resent += pdu->attempts++ > 0;
    pdu->state = FC_IN_FLIGHT;
    pdu->burst = burst.number;
    *data = (fc_data_frame){ (uint16_t)sequence, { pdu->bytes, pdu->length } };
    return true;
}

static bool has_arrived(fc_acknowledgment acknowledgment, uint64_t expected, uint64_t sequence)
{
    if (sequence < expected)
        return true;
    const fbmcclip_bytes held = acknowledgment.held;
    const size_t bit = sequence - expected;
    return bit / 8 < held.count && held.bytes[bit / 8] & 0x80 >> bit % 8;
}

void fc_acknowledge(fc_send_window* window, fc_acknowledgment acknowledgment, uint64_t heard)
{
    const size_t behind = fc_ahead(acknowledgment.expected, window->next);
    if (behind > window->next)
        return;
    for (uint64_t i = window->oldest; i < window->next; i++) {
        fc_sent_pdu* pdu = pdu_at(window, i);
        if (pdu->state == FC_SETTLED)
            continue;
        if (has_arrived(acknowledgment, window->next - behind, i)) {
            pdu->state = FC_SETTLED;
            window->acknowledged++;
        } else if (pdu->state == FC_IN_FLIGHT && pdu->burst <= heard) {
            pdu->state = pdu->attempts > window->max_retries ? FC_SETTLED : FC_LOST;
            window->abandoned += pdu->state == FC_SETTLED;
        }
    }
    while (window->oldest < window->next && pdu_at(window, window->oldest)->state == FC_SETTLED)
        window->oldest++;
}

void fc_abandon_all(fc_send_window* window)
{
    for (; window->oldest < window->next; window->oldest++)
        window->abandoned += pdu_at(window, window->oldest)->state != FC_SETTLED;
}
