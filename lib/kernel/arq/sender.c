// SPDX-License-Identifier: GPL-3.0-or-later
#include "arq/sender.h"

#include "burst/modes.h"
#include "burst/packing.h"
#include "dsp/filters.h"

#include <math.h>

/// A slot is so many times as long as a burst's preamble, header and silence. Longer bursts would
/// carry up to a ninth more, and keep every other PDU waiting.
enum { SLOT_OVERHEADS = 8 };

struct fc_sender {
    fbmcclip_burst_transmitter* transmitter;
    fc_burst_format format;
    size_t slot_symbols;
    fc_rate rates[FC_MODES];
    fc_complex* samples; ///< Room for the longest burst, which costs only as it is used.
};

static void destroy_transmitter(void* transmitter)
{
    fbmcclip_burst_transmitter_destroy(transmitter);
}

/// Returns the symbols of its payload, or 0 if there can be no such burst.
static size_t send(fc_sender* self, fbmcclip_burst burst)
{
    fc_header header;
    if (fc_plan_burst(&self->format, burst, &header).code != FBMCCLIP_OK)
        return 0;
    fbmcclip_burst_transmitter_send(self->transmitter, burst, self->samples);
    return header.symbols;
}

/// The power is measured on a burst of zeros, which the scrambler makes like any other.
static fc_rate rate_of(fc_sender* self, size_t mode, const uint8_t* zeros)
{
    const fc_burst_format* format = &self->format;
    const size_t frame_bytes = fc_frame_code(format, mode, format->frame.symbols).info_bits / 8;
    const size_t bytes = frame_bytes * self->slot_symbols / format->frame.symbols;
    const fbmcclip_bytes packet = { zeros, fc_min(bytes, FBMCCLIP_MAX_PACKET_BYTES) };
    const size_t count = send(self, (fbmcclip_burst){ &packet, 1, { true, (double)mode } }) * format->frame.period;
    const double energy = fc_energy(self->samples + fc_payload_time(format, 0), count);
    return (fc_rate){ fc_modes[mode].threshold_db, 10 * log10(energy / (double)count), bytes };
}

fbmcclip_status
fc_sender_create(fc_pool* pool, const fbmcclip_link* link, fbmcclip_optional full_scale, fc_sender** sender)
{
    FC_TRY(fc_check_link(link));
    if (link->config.air_format == 1)
        return fc_invalid("link must be of air format 2 for a transceiver, which needs modes; take "
                          "the preset radio-ofdm or radio-smt");
    fbmcclip_burst_transmitter* transmitter = NULL;
    FC_TRY(fbmcclip_burst_transmitter_create(link, full_scale, &transmitter));
    fc_pool_adopt(pool, transmitter, destroy_transmitter);
    const fc_burst_format format = fc_burst_format_of(link);
    const fc_sender draft = {
        transmitter,
        format,
        SLOT_OVERHEADS * fc_burst_length(&format, 0) / format.frame.period,
        .samples = FC_NEW(pool, fc_complex, fc_longest_burst(&format)),
    };
    const uint8_t* zeros = FC_NEW(pool, uint8_t, FBMCCLIP_MAX_PACKET_BYTES);
    fc_sender* self = *sender = FC_KEEP(pool, draft);
    if (!self)
        return fc_no_memory();
    for (size_t mode = 0; mode < FC_MODES; mode++)
        self->rates[mode] = rate_of(self, mode, zeros);
    fbmcclip_burst_transmitter_reset(transmitter);
    return fc_ok();
}

fc_station_config fc_station_config_for(const fc_sender* sender)
{
    const double samples = (double)(sender->slot_symbols * sender->format.frame.period);
    return (fc_station_config){ .rates = { sender->rates, FC_MODES },
                                .slot = samples / sender->format.sample_rate };
}

size_t fc_sender_execute(fc_sender* sender, fbmcclip_burst burst, const fc_complex** samples)
{
    const size_t symbols = send(sender, burst);
    *samples = sender->samples;
    return symbols > 0 ? fc_burst_length(&sender->format, symbols) : 0;
}
