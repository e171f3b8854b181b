// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/payload_reader.h"

#include "burst/bytes.h"
#include "burst/replica.h"
#include "coding/encoder.h"
#include "receiver/method.h"

#include <math.h>
#include <string.h>

/// A frame that fails is aligned again by its own soft symbols, and decoded anew, this often.
enum { REALIGNMENTS = 2 };

/// Soft symbols follow a wrong phase. So where that is in doubt, others are tried: this many
/// radians apart, out to as many deviations, and that many to either side at most.
static const double PHASE_STEP = 0.3, DOUBTED_DEVIATIONS = 3, FIRST_DOUBT = 0.25;
enum { MOST_PHASE_STEPS = 3 };

/// The loop sees the header as the end of frames before the payload: two, as SMT's signs repeat
/// after two symbols.
enum { LEADING_FRAMES = 2 };

struct fc_payload_reader {
    const fc_burst_format* format;
    fc_loop* loop;
    fc_tracker* tracker;
    fc_feeder* feeder;
    fc_replica* replica;
    fc_encoder* encoder;
    uint8_t* bits;
    uint8_t* bytes;
    uint8_t* coded;
    fc_complex* points;

    size_t frames; ///< In the burst,
    size_t frame;  ///< and the one at hand.
    uint32_t crc;  ///< Of all before it.
    uint32_t corrections;
    bool repairs_symbols;
};

fc_payload_reader*
fc_payload_reader_create(fc_pool* pool, fc_loop* loop, fc_tracker* tracker, size_t most_taps)
{
    if (!loop || !tracker)
        return NULL;
    const fc_burst_format* format = tracker->format;
    const fbmcclip_link* link = format->link;
    const fc_payload_reader self = {
        .format = format,
        .loop = loop,
        .tracker = tracker,
        .feeder = fc_feeder_create(pool, link, loop->front_end, most_taps),
        .replica = fc_replica_create(
            pool, link, most_taps, fc_max(link->frame_symbols, format->header_symbols)),
        .encoder = fc_encoder_create(pool, link),
        .bits = FC_NEW(pool, uint8_t, link->info_bits),
        .bytes = FC_NEW(pool, uint8_t, format->frame_bytes + FC_CRC_BYTES),
        .coded = FC_NEW(pool, uint8_t, link->coded_bits),
        .points = FC_NEW(pool, fc_complex, LEADING_FRAMES * link->frame_points),
    };
    const bool complete = self.feeder && self.replica && self.encoder && self.bits && self.bytes &&
                          self.coded && self.points;
    return complete ? FC_KEEP(pool, self) : NULL;
}

size_t fc_payload_reach(const fc_payload_reader* reader) { return fc_feeder_reach(reader->feeder); }

size_t fc_payload_span(const fc_payload_reader* reader)
{
    return (1 + reader->loop->look_ahead) * reader->format->link->frame_samples +
           fc_payload_reach(reader);
}

void fc_payload_repair_symbols(fc_payload_reader* reader, bool wanted)
{
    reader->repairs_symbols = wanted;
}

static void follow(fc_payload_reader* self,
                   const fc_alignment* before,
                   fc_excerpt stream,
                   const fc_complex* points,
                   size_t symbols)
{
    fc_tracker_follow(self->tracker, before, stream, fc_replica_of(self->replica, points, symbols));
    fc_replica_advance(self->replica);
}

void fc_payload_start(fc_payload_reader* reader,
                      const fc_reception* reception,
                      fc_known preamble,
                      fc_header header,
                      const fc_complex* points)
{
    const fbmcclip_link* link = reader->format->link;
    fc_loop* loop = reader->loop;
    reader->frames = fc_burst_frames(reader->format, header.length);
    reader->frame = 0;
    reader->crc = fc_header_crc(header);

    const size_t leading = LEADING_FRAMES * link->frame_points,
                 own = reader->format->header_symbols * link->carriers;
    const size_t kept = fc_min(leading, own);
    memset(reader->points, 0, (leading - kept) * sizeof *points);
    memcpy(reader->points + leading - kept, points + own - kept, kept * sizeof *points);
    fc_loop_reset(loop);
    fc_loop_calibrate(loop, reception->levels);
    for (size_t i = 0; i < LEADING_FRAMES; i++)
        fc_loop_accept(loop, reader->points + i * link->frame_points);

    const fc_complex gain =
        loop->calibration.gain / fc_front_end_turn(loop->front_end, reception->levels);
    const fc_alignment before = reader->tracker->alignment;
    fc_replica_start(reader->replica, preamble, gain / reception->preamble_gain);
    follow(reader, &before, reception->stream, points, reader->format->header_symbols);
}

/// Leaves the frame's bytes, and after them its CRC, in `bytes`.
static bool crc_holds(fc_payload_reader* self)
{
    const size_t count = self->format->frame_bytes;
    fc_bytes_of_bits(self->bits, self->bytes, count + FC_CRC_BYTES);
    return fc_crc32(self->crc, self->bytes, count) ==
           fc_read_number(self->bytes + count, FC_CRC_BYTES);
}

static bool judge(void* reader)
{
    fc_payload_reader* self = reader;
    self->corrections++;
    return crc_holds(self);
}

static bool satisfied(void* context)
{
    (void)context;
    return true;
}

static bool attempt_uncorrected(fc_payload_reader* self, const fc_reception* reception)
{
    fc_loop* loop = self->loop;
    const int64_t time = (int64_t)fc_burst_frame_start(self->format, self->frame);
    const bool expects_corrections = self->corrections > 0; // As the last attempt made some.
    self->corrections = 0;
    fc_loop_rewind(loop);
    if (!fc_feeder_start(
            self->feeder, reception, time, loop->delivered * loop->link->frame_symbols))
        return false;
    fc_loop_admit(loop);
    (expects_corrections ? fc_loop_guess_uncorrected : fc_loop_decode_uncorrected)(loop,
                                                                                   self->bits);
    return crc_holds(self);
}

static bool attempt(fc_payload_reader* self, const fc_reception* reception)
{
    fc_loop* loop = self->loop;
    if (attempt_uncorrected(self, reception))
        return true;
    if (loop->arrived == loop->delivered) // There was no channel to try.
        return false;
    for (size_t next = self->frame + 1; next < self->frames && !fc_loop_is_full(loop); next++) {
        fc_feeder_continue(self->feeder, reception);
        fc_loop_admit(loop);
    }
    return fc_loop_correct_until(loop, self->bits, (fc_judge){ judge, self });
}

static bool attempt_realigned(fc_payload_reader* self,
                              const fc_reception* reception,
                              const fc_alignment* before)
{
    fc_loop* loop = self->loop;
    for (int i = 0; i < REALIGNMENTS && loop->arrived > loop->delivered; i++) {
        const fc_known guess =
            fc_replica_of(self->replica, fc_loop_soft_points(loop), loop->link->frame_symbols);
        fc_tracker_try(self->tracker, before, reception->stream, guess);
        if (attempt(self, reception))
            return true;
    }
    return false;
}

static bool attempt_other_phases(fc_payload_reader* self,
                                 const fc_reception* reception,
                                 const fc_alignment* before)
{
    const fbmcclip_link* link = self->format->link;
    const double middle = (double)fc_burst_frame_start(self->format, self->frame) +
                          (double)(link->frame_samples + link->tail_samples) / 2;
    // The preamble alone is too short to rule out a walk of the phase.
    const double doubt = fmax(fc_phase_doubt(before, middle), self->frame == 0 ? FIRST_DOUBT : 0);
    const double reach = DOUBTED_DEVIATIONS * doubt;
    for (int step = 1; step <= MOST_PHASE_STEPS && step * PHASE_STEP < reach; step++)
        for (int side = -1; side <= 1; side += 2) {
            self->tracker->alignment = *before;
            fc_trend_tilt(&self->tracker->alignment.phase, middle, side * step * PHASE_STEP);
            if (attempt_uncorrected(self, reception))
                return true;
        }
    self->tracker->alignment = *before;
    return false;
}

bool fc_payload_read(fc_payload_reader* reader,
                     const fc_reception* reception,
                     uint8_t* bytes,
                     uint32_t* iterations)
{
    const fbmcclip_link* link = reader->format->link;
    const fc_alignment before = reader->tracker->alignment;
    const bool holds = attempt(reader, reception) ||
                       attempt_realigned(reader, reception, &before) ||
                       attempt_other_phases(reader, reception, &before);
    *iterations = (uint32_t)fc_max(*iterations, reader->corrections);
    if (!holds)
        return false;

    const size_t count = reader->format->frame_bytes, used_bits = 8 * (count + FC_CRC_BYTES);
    memcpy(bytes, reader->bytes, count);
    reader->crc = (uint32_t)fc_read_number(reader->bytes + count, FC_CRC_BYTES);
    memset(reader->bits + used_bits, 0, link->info_bits - used_bits);
    fc_encoder_execute(reader->encoder, reader->bits, reader->coded);
    fc_map(&link->constellation, reader->coded, reader->points, link->frame_points);
    if (reader->repairs_symbols && reader->corrections == 0 && reader->frame + 1 == reader->frames)
        fc_loop_correct_until(reader->loop, reader->bits, (fc_judge){ satisfied, NULL });
    fc_loop_accept(reader->loop, reader->points);
    follow(reader, &before, reception->stream, reader->points, link->frame_symbols);
    reader->frame++;
    return true;
}
