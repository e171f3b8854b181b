// SPDX-License-Identifier: GPL-3.0-or-later
#include "arq/sender.h"

#include "amplifier/amplifier.h"
#include "burst/modes.h"
#include "burst/packing.h"
#include "dsp/filters.h"

#include <math.h>

/// A slot is so many times as long as a burst's preamble, header and silence. Longer bursts would
/// carry up to a ninth more, and keep every other PDU waiting.
enum { SLOT_OVERHEADS = 8 };

/// The table's straight pieces lie a little above the curve that limits the drive.
static const double BELOW_LIMIT = 0.9999;

struct fc_sender {
    fc_sender_config config;
    fbmcclip_burst_transmitter* transmitter;
    fc_burst_format format;
    size_t slot_symbols;
    fc_rate rates[FC_MODES];
    fc_complex* samples; ///< Room for the longest burst, which costs only as it is used.

    fc_gain_curve tabulated;
    fc_amplifier predistorter;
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
    const size_t count =
        send(self, (fbmcclip_burst){ &packet, 1, { true, (double)mode } }) * format->frame.period;
    const double energy = fc_energy(self->samples + fc_payload_time(format, 0), count);
    return (fc_rate){ fc_modes[mode].threshold_db, 10 * log10(energy / (double)count), bytes };
}

static fbmcclip_status check_drive(const fbmcclip_link* link, fc_sender_config config)
{
    if (!config.max_drive.given)
        return fc_ok();
    if (!config.full_scale.given || !(config.max_drive.value >= config.full_scale.value))
        return fc_invalid("max_drive must be at least full_scale, and that be given, to linearize");
    if (link->model.has_amplifier)
        return fc_invalid(
            "amplifier must be none to linearize, as the far end learns it only then");
    return fc_check_range("max_drive", config.max_drive.value, 1e-6, 1e10);
}

fbmcclip_status fc_sender_create(fc_pool* pool,
                                 const fbmcclip_link* link,
                                 fc_sender_config config,
                                 fc_sender** sender)
{
    FC_TRY(fc_check_link(link));
    if (link->config.air_format == 1)
        return fc_invalid("link must be of air format 2 for a transceiver, which needs modes; take "
                          "the preset radio-ofdm or radio-smt");
    FC_TRY(fc_check_full_scale(config.full_scale));
    FC_TRY(check_drive(link, config));
    fbmcclip_burst_transmitter* transmitter = NULL;
    FC_TRY(fbmcclip_burst_transmitter_create(link, config.full_scale, &transmitter));
    fc_pool_adopt(pool, transmitter, destroy_transmitter);
    const fc_burst_format format = fc_burst_format_of(link);
    const fc_sender draft = {
        config,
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
    const fc_sender_config own = sender->config;
    const double drive = own.max_drive.given ? own.max_drive.value / own.full_scale.value : 1;
    return (fc_station_config){ .rates = { sender->rates, FC_MODES },
                                .slot = samples / sender->format.sample_rate,
                                .max_drive = { own.max_drive.given, drive } };
}

/// The limit is applied here too, so that it holds between a curve's points and for any curve.
static void tabulate(fc_sender* self, const fc_gain_curve* curve)
{
    const float most =
        (float)(BELOW_LIMIT * self->config.max_drive.value / self->config.full_scale.value);
    fc_complex gains[FC_PIECES + 1];
    for (size_t piece = 0; piece <= FC_PIECES; piece++) {
        const float amplitude = fc_piece_amplitude(piece);
        const fc_complex gain = fc_curve_gain(curve, amplitude);
        gains[piece] = gain * fminf(1, most / (amplitude * cabsf(gain)));
    }
    fc_amplifier_tabulate(&self->predistorter, gains);
    self->tabulated = *curve;
}

static bool is_tabulated(const fc_sender* self, const fc_gain_curve* curve)
{
    for (size_t i = 0; i < FC_CURVE_GAINS; i++)
        if (curve->gains[i] != self->tabulated.gains[i])
            return false;
    return true;
}

size_t fc_sender_execute(fc_sender* sender,
                         fbmcclip_burst burst,
                         const fc_gain_curve* predistortion,
                         const fc_complex** samples)
{
    const size_t symbols = send(sender, burst);
    const size_t length = symbols > 0 ? fc_burst_length(&sender->format, symbols) : 0;
    *samples = sender->samples;
    if (!predistortion)
        return length;
    if (!is_tabulated(sender, predistortion))
        tabulate(sender, predistortion);
    const float full_scale = (float)sender->config.full_scale.value;
    fc_simd(fc_amplify)(
        &sender->predistorter, sender->samples, full_scale, 1, sender->samples, length);
    return length;
}
