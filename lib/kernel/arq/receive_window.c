// SPDX-License-Identifier: GPL-3.0-or-later
#include "arq/receive_window.h"

#include <string.h>

fc_receive_window fc_receive_window_create(fc_pool* pool, fc_delivery delivery)
{
    return (fc_receive_window){ delivery, fc_pool_alloc(pool, FC_WINDOW, FC_MAX_PDU_BYTES) };
}

static void pass_one(fc_receive_window* self)
{
    const size_t slot = self->expected++ % FC_WINDOW;
    const fbmcclip_bytes pdu = { self->bytes + slot * FC_MAX_PDU_BYTES, self->lengths[slot] };
    if (pdu.count == 0)
        return;
    self->lengths[slot] = 0;
    self->delivered++;
    self->delivered_bytes += pdu.count;
    self->delivery.call(self->delivery.context, pdu);
}

/// Gives up on so many numbers, and delivers all that then has no gap before it.
static void advance(fc_receive_window* self, size_t count)
{
    for (size_t i = 0; i < count; i++)
        pass_one(self);
    while (self->lengths[self->expected % FC_WINDOW] > 0)
        pass_one(self);
}

/// The sender's window holds the expected number or lies ahead, so it reaches no farther back.
static bool is_past(const fc_receive_window* self, uint16_t sequence)
{
    return fc_ahead(sequence + 1U, self->expected) < FC_WINDOW;
}

void fc_receive_pdu(fc_receive_window* window, fc_data_frame data)
{
    if (is_past(window, data.sequence))
        return;
    // A number beyond the window shows that the sender has given up on those at its start.
    while (fc_ahead(window->expected, data.sequence) >= FC_WINDOW)
        pass_one(window);
    const size_t slot = data.sequence % FC_WINDOW;
    memcpy(window->bytes + slot * FC_MAX_PDU_BYTES, data.pdu.bytes, data.pdu.count);
    window->lengths[slot] = (uint16_t)data.pdu.count;
    advance(window, 0);
}

void fc_follow_sender(fc_receive_window* window, uint16_t oldest, uint16_t next)
{
    if (fc_ahead(oldest, window->expected) > fc_ahead(oldest, next))
        advance(window, fc_ahead(window->expected, oldest));
    for (size_t i = fc_ahead(window->expected, next); i < FC_WINDOW; i++)
        window->lengths[(window->expected + i) % FC_WINDOW] = 0;
}

void fc_receive_anew(fc_receive_window* window, uint16_t oldest)
{
    advance(window, FC_WINDOW);
    window->expected = oldest;
}

fc_acknowledgment fc_acknowledgment_of(const fc_receive_window* window, uint8_t* held)
{
    size_t count = 0;
    memset(held, 0, FC_WINDOW / 8);
    for (size_t bit = 0; bit < FC_WINDOW; bit++) {
        if (window->lengths[(window->expected + bit) % FC_WINDOW] > 0) {
            held[bit / 8] |= (uint8_t)(0x80 >> bit % 8);
            count = bit / 8 + 1;
        }
    }
    return (fc_acknowledgment){ window->expected, { held, count } };
}
