// SPDX-License-Identifier: GPL-3.0-or-later
#include "arq/frames.h"

#include "burst/bytes.h"

#include <math.h>
#include <string.h>

enum {
    SESSION_BYTES = 3,
    STATUS_BYTES = 23,
    CURVE_BYTES = 8 + 4 * FC_CURVE_GAINS,
    POLLS = 1,
    NO_REPORT = 0xff
};

/// A margin counts in steps of this size from the least.
static const double MARGIN_STEP_DB = 0.01, LEAST_MARGIN_DB = -100;

/// Steps of a gain's real or imaginary part to a gain of 1.
static const float GAIN_STEPS = 8192;

static void put(uint8_t** next, uint64_t number, size_t count)
{
    fc_write_number(number, *next, count);
    *next += count;
}

static void put_bytes(uint8_t** next, fbmcclip_bytes bytes)
{
    if (bytes.count > 0)
        memcpy(*next, bytes.bytes, bytes.count);
    *next += bytes.count;
}

static uint32_t take(fbmcclip_bytes* rest, size_t count)
{
    const uint64_t number = fc_read_number(rest->bytes, count);
    *rest = (fbmcclip_bytes){ rest->bytes + count, rest->count - count };
    return (uint32_t)number;
}

static void write_status(const fc_status_frame* status, uint8_t** next)
{
    const fc_report report = status->report;
    const double steps = round((report.margin_db - LEAST_MARGIN_DB) / MARGIN_STEP_DB);
    put(next, status->polls ? POLLS : 0, 1);
    put(next, status->number, 2);
    put(next, status->echo, 2);
    put(next, status->oldest, 2);
    put(next, status->next, 2);
    put(next, report.given ? report.mode : NO_REPORT, 1);
    put(next, report.given ? (uint64_t)fmin(fmax(steps, 0), UINT16_MAX) : 0, 2);
    put(next, report.given ? (uint64_t)lround(UINT8_MAX * report.damaged) : 0, 1);
    put(next, status->revision, 1);
    put(next, status->acknowledgment.expected, 2);
    put_bytes(next, status->acknowledgment.held);
}

static fc_status_frame parse_status(fbmcclip_bytes rest)
{
    fc_status_frame status = { .polls = take(&rest, 1) & POLLS };
    status.number = (uint16_t)take(&rest, 2);
    status.echo = (uint16_t)take(&rest, 2);
    status.oldest = (uint16_t)take(&rest, 2);
    status.next = (uint16_t)take(&rest, 2);
    status.report.mode = take(&rest, 1);
    status.report.given = status.report.mode != NO_REPORT;
    status.report.margin_db = LEAST_MARGIN_DB + MARGIN_STEP_DB * take(&rest, 2);
    status.report.damaged = take(&rest, 1) / (double)UINT8_MAX;
    status.revision = (uint8_t)take(&rest, 1);
    status.acknowledgment.expected = (uint16_t)take(&rest, 2);
    status.acknowledgment.held = rest;
    return status;
}

static void write_curve(const fc_curve_frame* frame, uint8_t** next)
{
    const float* parts = (const float*)frame->curve.gains;
    put(next, frame->revision, 1);
    for (size_t i = 0; i < (size_t)2 * FC_CURVE_GAINS; i++)
        put(next, (uint16_t)lroundf(fminf(fmaxf(GAIN_STEPS * parts[i], INT16_MIN), INT16_MAX)), 2);
}

static fc_curve_frame parse_curve(fbmcclip_bytes rest)
{
    fc_curve_frame frame = { (uint8_t)take(&rest, 1) };
    float* parts = (float*)frame.curve.gains;
    for (size_t i = 0; i < (size_t)2 * FC_CURVE_GAINS; i++)
        parts[i] = (float)(int16_t)take(&rest, 2) / GAIN_STEPS;
    return frame;
}

size_t fc_write_frame(const fc_link_frame* frame, uint8_t* bytes)
{
    uint8_t* next = bytes;
    put(&next, frame->kind, 1);
    put(&next, frame->from, SESSION_BYTES);
    put(&next, frame->to, SESSION_BYTES);
    switch (frame->kind) {
    case FC_DATA_FRAME:
        put(&next, frame->data.sequence, 2);
        put_bytes(&next, frame->data.pdu);
        break;
    case FC_STATUS_FRAME:
        write_status(&frame->status, &next);
        break;
    case FC_CURVE_FRAME:
        write_curve(&frame->curve, &next);
        break;
    }
    return (size_t)(next - bytes);
}

static bool has_length_of_its_kind(fbmcclip_bytes packet)
{
    switch (packet.count > 0 ? packet.bytes[0] : 0) {
    case FC_DATA_FRAME:
        return packet.count > FC_DATA_HEADER_BYTES && packet.count <= FC_MAX_FRAME_BYTES;
    case FC_STATUS_FRAME:
        return packet.count >= STATUS_BYTES && packet.count <= STATUS_BYTES + FC_WINDOW / 8;
    case FC_CURVE_FRAME:
        return packet.count == CURVE_BYTES;
    default:
        return false;
    }
}

bool fc_parse_frame(fbmcclip_bytes packet, fc_link_frame* frame)
{
    if (!has_length_of_its_kind(packet))
        return false;
    frame->kind = take(&packet, 1);
    frame->from = take(&packet, SESSION_BYTES);
    frame->to = take(&packet, SESSION_BYTES);
    switch (frame->kind) {
    case FC_DATA_FRAME:
        frame->data.sequence = (uint16_t)take(&packet, 2);
        frame->data.pdu = packet;
        break;
    case FC_STATUS_FRAME:
        frame->status = parse_status(packet);
        break;
    case FC_CURVE_FRAME:
        frame->curve = parse_curve(packet);
        break;
    }
    return frame->from != 0;
}
