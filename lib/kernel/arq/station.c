// SPDX-License-Identifier: GPL-3.0-or-later
#include "arq/station.h"

#include "base/status.h"
#include "burst/packing.h"

#include <math.h>

enum {
    REMEMBERED = 4096, ///< Bursts whose times are kept.

    /// A status by itself goes so many modes lower, as it is short and most of its burst is the
    /// preamble.
    STATUS_MODES = 3,

    /// After so many attempts, each further one goes a mode lower.
    USUAL_ATTEMPTS = 2,
};

/// Slots without a burst before a status goes by itself: while it waits for an answer, and else.
static const double POLL_SLOTS = 2, IDLE_SLOTS = 5;

/// CoDel's usual times. They are raised where bursts are slower than that.
static const double TARGET = 0.005, INTERVAL = 0.1;

/// The time constant of the mean bit rate, in seconds.
static const double RATE_TIME = 0.5;

/// All that holds for one session of the far end.
typedef struct {
    uint32_t session;
    uint16_t last_number, last_echo; ///< In its statuses.
    uint64_t heard;                  ///< The last of our bursts that it has echoed; 0 if none.
    double round_trip, report_time;
    bool awaits_status;
    fbmcclip_optional snr_db;
    fc_margin_meter meter;
    fc_rate_control control;
    fc_curve_reporter reporter;
} peer;

struct fc_station {
    fc_station_config config;
    fbmcclip_optional mode;
    fc_codel* queue;
    fc_send_window sending;
    fc_receive_window receiving;
    peer far;
    fc_far_predistorter predistorter;

    uint64_t bursts; ///< So far, and so the number of the last.
    double times[REMEMBERED];
    fbmcclip_bytes packets[FC_MAX_BURST_PACKETS];
    uint8_t* bytes; ///< Of those.

    double bit_rate, rate_time;
};

fc_station* fc_station_create(fc_pool* pool, fc_station_config config)
{
    const fc_codel_config times = { fmax(TARGET, config.slot),
                                    fmax(INTERVAL, IDLE_SLOTS * config.slot),
                                    config.queue_limit };
    const size_t fullest = config.rates.modes[config.rates.count - 1].burst_bytes;
    const fc_station self = {
        .config = config,
        .queue = fc_codel_create(pool, times),
        .sending = fc_send_window_create(pool, config.max_retries),
        .receiving = fc_receive_window_create(pool, config.delivery),
        .predistorter = fc_far_predistorter_of(config.max_drive.value),
        .bytes = FC_NEW(pool, uint8_t, fullest + (size_t)2 * FC_MAX_FRAME_BYTES),
    };
    return FC_KEEP(pool, self);
}

void fc_station_set_mode(fc_station* station, fbmcclip_optional mode) { station->mode = mode; }

fbmcclip_status fc_station_offer(fc_station* station, fbmcclip_bytes pdu, double now)
{
    if (pdu.count == 0 || pdu.count > FC_MAX_PDU_BYTES)
        return fc_invalid("a PDU must have 1 to %d bytes, not %zu", FC_MAX_PDU_BYTES, pdu.count);
    fc_codel_push(station->queue, pdu, now);
    return fc_ok();
}

/// Whether the far end echoes our bursts in time, which needs both directions.
static bool is_connected(const fc_station* self, double now)
{
    const peer* far = &self->far;
    if (far->heard == 0 || self->bursts - far->heard >= REMEMBERED)
        return false;
    const double patience = 2 * far->round_trip + IDLE_SLOTS * self->config.slot;
    return far->heard == self->bursts ||
           now - self->times[(far->heard + 1) % REMEMBERED] < patience;
}

/// The last session may have delivered what it has not acknowledged, so that is not sent again.
static void meet(fc_station* self, uint32_t session, const fc_status_frame* status)
{
    self->far = (peer){ session, .awaits_status = true };
    fc_abandon_all(&self->sending);
    fc_receive_anew(&self->receiving, status->oldest);
}

static void follow_echo(fc_station* self, uint16_t echo, double now)
{
    peer* far = &self->far;
    const size_t age = fc_ahead(echo, self->bursts);
    const bool is_stale = far->heard > 0 && echo == far->last_echo;
    if (is_stale || age >= REMEMBERED || age >= self->bursts - far->heard)
        return;
    // The first echo after a dropout is as old as that was long.
    const double taken = now - self->times[(self->bursts - age) % REMEMBERED];
    const double plausible = fmin(taken, 2 * far->round_trip + self->config.slot);
    far->round_trip += far->heard > 0 ? (plausible - far->round_trip) / 8 : taken;
    far->heard = self->bursts - age;
    far->last_echo = echo;
}

static void hear_status(fc_station* self, const fc_link_frame* frame, double now)
{
    const fc_status_frame* status = &frame->status;
    peer* far = &self->far;
    if (frame->from != far->session)
        meet(self, frame->from, status);
    far->last_number = status->number;
    far->awaits_status |= status->polls;
    fc_follow_sender(&self->receiving, status->oldest, status->next);
    if (frame->to != self->config.session)
        return;
    fc_follow_revision(&far->reporter, self->config.curves, status->revision);
    follow_echo(self, status->echo, now);
    fc_acknowledge(&self->sending, status->acknowledgment, far->heard);
    const double bursts = (now - far->report_time) / self->config.slot;
    fc_follow_report(&far->control, self->config.rates, status->report, bursts);
    far->report_time = status->report.given ? now : far->report_time;
}

static double bit_rate_at(const fc_station* self, double now)
{
    return self->bit_rate * exp((self->rate_time - now) / RATE_TIME);
}

void fc_station_hear(fc_station* station, const fbmcclip_packet* packet, double now)
{
    const uint32_t own = station->config.session;
    const uint64_t before = station->receiving.delivered_bytes;
    fc_link_frame frame;
    if (packet->bytes) {
        // Its own bursts may leak into a station's receiver.
        const fbmcclip_bytes bytes = { packet->bytes, packet->count };
        if (!fc_parse_frame(bytes, &frame) || frame.from == own)
            return;
        if (frame.kind == FC_STATUS_FRAME) {
            hear_status(station, &frame, now);
            station->far.snr_db = (fbmcclip_optional){ true, packet->snr_db };
        } else if (frame.from != station->far.session || frame.to != own) {
            return;
        } else if (frame.kind == FC_DATA_FRAME) {
            fc_receive_pdu(&station->receiving, frame.data);
        } else if (station->config.max_drive.given) {
            fc_follow_curve(&station->predistorter, &frame.curve);
        }
        const fc_rate mode = station->config.rates.modes[(size_t)packet->mode.value];
        station->far.reporter.bursts += (double)packet->count / (double)mode.burst_bytes;
    }
    station->far.awaits_status |= !packet->bytes; // The report may be what mends that.
    fc_measure_margin(&station->far.meter, station->config.rates, packet);
    const double bits = 8 * (double)(station->receiving.delivered_bytes - before);
    station->bit_rate = bit_rate_at(station, now) + bits / RATE_TIME;
    station->rate_time = now;
}

static size_t usual_mode(const fc_station* self)
{
    return self->mode.given ? (size_t)self->mode.value
                            : fc_best_mode(&self->far.control, self->config.rates);
}

static size_t lowered(size_t mode, size_t steps) { return mode - fc_min(mode, steps); }

static size_t data_mode(const fc_station* self)
{
    const size_t steps = lowered(fc_failed_attempts(&self->sending) + 1, USUAL_ATTEMPTS);
    return lowered(usual_mode(self), self->mode.given ? 0 : steps);
}

typedef struct {
    size_t packets, bytes;
} filling;

static void add_frame(fc_station* self, filling* filled, fc_link_frame frame)
{
    frame.from = self->config.session;
    frame.to = self->far.session;
    uint8_t* bytes = self->bytes + filled->bytes;
    const size_t length = fc_write_frame(&frame, bytes);
    self->packets[filled->packets++] = (fbmcclip_bytes){ bytes, length };
    filled->bytes += length;
}

static void add_data(fc_station* self, filling* filled, size_t mode, double now)
{
    const fc_departure burst = { self->bursts + 1, now };
    const size_t room = self->config.rates.modes[mode].burst_bytes;
    fc_link_frame frame = { FC_DATA_FRAME };
    while (filled->bytes + filled->packets * FC_RECORD_BYTES < room &&
           filled->packets + 2 < FC_MAX_BURST_PACKETS &&
           fc_send_next(&self->sending, self->queue, burst, &frame.data))
        add_frame(self, filled, frame);
}

static void add_curve(fc_station* self, filling* filled)
{
    fc_curve_reporter* reporter = &self->far.reporter;
    if (reporter->is_due)
        add_frame(self, filled, (fc_link_frame){ FC_CURVE_FRAME, .curve = reporter->frame });
    reporter->is_due = false;
}

static void add_status(fc_station* self, filling* filled, bool polls)
{
    uint8_t held[FC_WINDOW / 8];
    const bool linearizes = self->config.max_drive.given;
    const fc_status_frame status = { .polls = polls,
                                     .number = (uint16_t)self->bursts,
                                     .echo = self->far.last_number,
                                     .oldest = (uint16_t)self->sending.oldest,
                                     .next = (uint16_t)self->sending.next,
                                     .report = fc_take_report(&self->far.meter),
                                     .revision =
                                         linearizes ? fc_step_predistorter(&self->predistorter) : 0,
                                     .acknowledgment =
                                         fc_acknowledgment_of(&self->receiving, held) };
    add_frame(self, filled, (fc_link_frame){ FC_STATUS_FRAME, .status = status });
    self->far.awaits_status = false;
}

fbmcclip_burst fc_station_next_burst(fc_station* station, double now)
{
    const bool is_up = is_connected(station, now);
    size_t mode = data_mode(station);
    filling filled = { 0 };
    fc_codel_expire(station->queue, now);
    if (is_up)
        add_data(station, &filled, mode, now);

    const bool polls = !is_up || station->sending.oldest < station->sending.next;
    if (filled.packets == 0) {
        const double quiet = now - station->times[station->bursts % REMEMBERED];
        const double most = (polls ? POLL_SLOTS : IDLE_SLOTS) * station->config.slot;
        if (station->bursts > 0 && !station->far.awaits_status && quiet < most)
            return (fbmcclip_burst){ 0 };
        const size_t best = fc_best_mode(&station->far.control, station->config.rates);
        mode = is_up ? lowered(fc_min(best, mode), STATUS_MODES) : 0;
    }
    station->times[++station->bursts % REMEMBERED] = now;
    add_curve(station, &filled);
    add_status(station, &filled, polls);
    return (fbmcclip_burst){ station->packets, filled.packets, { true, (double)mode } };
}

const fc_gain_curve* fc_station_predistortion(const fc_station* station)
{
    return station->config.max_drive.given ? &station->predistorter.applied : NULL;
}

fc_station_state fc_station_state_of(const fc_station* station, double now)
{
    return (fc_station_state){ .queued = fc_codel_count(station->queue),
                               .dropped = fc_codel_dropped(station->queue),
                               .sent = station->sending.next,
                               .resent = station->sending.resent,
                               .acknowledged = station->sending.acknowledged,
                               .abandoned = station->sending.abandoned,
                               .delivered = station->receiving.delivered,
                               .is_connected = is_connected(station, now),
                               .mode = usual_mode(station),
                               .snr_db = station->far.snr_db,
                               .bit_rate = bit_rate_at(station, now) };
}
