// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/payload_reader.h"

#include "burst/bytes.h"
#include "burst/replica.h"
#include "coding/encoder.h"
#include "repair/loop.h"

#include <math.h>
#include <string.h>

/// A frame that fails is aligned again by its own soft symbols, and decoded anew, this often.
enum { REALIGNMENTS = 2 };

/// Soft symbols follow a wrong phase. So where that is uncertain, others are tried: this many
/// radians apart, out to as many deviations, and that many to either side at most.
static const double PHASE_STEP = 0.3, TRIED_DEVIATIONS = 3, FIRST_DEVIATION = 0.25;
enum { MOST_PHASE_STEPS = 3 };

/// The loop sees the header as the end of frames before the payload: two, as SMT's signs repeat
/// after two symbols.
enum { LEADING_FRAMES = 2 };

struct fc_payload_reader {
    const fc_burst_format* format;
    const fc_model* model;
    size_t info_bits;
    fc_loop* loop;
    const fc_reception* reception;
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
    fc_burst_settings settings;
};

/// Leaves the frame's bytes, and after them its CRC, in `bytes`.
static bool crc_holds(void* reader, const uint8_t* bits)
{
    const fc_payload_reader* self = reader;
    const size_t count = self->format->frame_bytes;
    fc_bytes_of_bits(bits, self->bytes, count + FC_CRC_BYTES);
    return fc_crc32(self->crc, self->bytes, count) ==
           fc_read_number(self->bytes + count, FC_CRC_BYTES);
}

fc_payload_reader* fc_payload_reader_create(fc_pool* pool,
                                            const fc_burst_format* format,
                                            fc_repair_config config,
                                            fc_levels levels,
                                            const fc_reception* reception)
{
    fc_payload_reader* self = FC_NEW(pool, fc_payload_reader, 1);
    config.siso.check = (fc_outer_check){ crc_holds, self };
    fc_loop* loop = fc_loop_create(pool, &config, levels);
    if (fc_pool_failed(pool))
        return NULL;
    fc_loop_calibrate(loop, levels);
    const fc_code_config* code = &config.siso.code;
    const size_t most_symbols = fc_max(format->frame.symbols, format->header.symbols);
    *self = (fc_payload_reader){
        .format = format,
        .model = config.model,
        .info_bits = code->info_bits,
        .loop = loop,
        .reception = reception,
        .feeder = fc_feeder_create(pool, reception, format->frame, fc_loop_front_end(loop)),
        .replica = fc_replica_create(
            pool, &config.model->config.waveform, reception->most_taps, most_symbols),
        .encoder = fc_encoder_create(pool, code),
        .bits = FC_NEW(pool, uint8_t, code->info_bits),
        .bytes = FC_NEW(pool, uint8_t, format->frame_bytes + FC_CRC_BYTES),
        .coded = FC_NEW(pool, uint8_t, code->coded_bits),
        .points = FC_NEW(pool, fc_complex, LEADING_FRAMES * format->frame.points),
    };
    return self;
}

size_t fc_payload_reach(const fc_payload_reader* reader) { return fc_feeder_reach(reader->feeder); }

size_t fc_payload_span(const fc_payload_reader* reader)
{
    return (1 + fc_loop_window(reader->loop)->look_ahead) * reader->format->frame.samples +
           fc_payload_reach(reader);
}

static void follow(fc_payload_reader* self, const fc_complex* points, size_t symbols)
{
    const fc_known known = fc_replica_of(self->replica, points, symbols);
    fc_tracker_follow(self->reception->tracker, self->reception->stream, known);
    fc_replica_advance(self->replica);
}

fc_bussgang fc_payload_start(fc_payload_reader* reader,
                             fc_known preamble,
                             fc_header header,
                             const fc_complex* points,
                             fc_burst_settings settings)
{
    const fc_burst_format* format = reader->format;
    const fc_reception* reception = reader->reception;
    reader->settings = settings;
    fc_loop* loop = reader->loop;
    reader->frames = fc_burst_frames(reader->format, header.length);
    reader->frame = 0;
    reader->crc = fc_header_crc(header);

    const size_t leading = LEADING_FRAMES * format->frame.points, own = format->header.points;
    const size_t kept = fc_min(leading, own);
    memset(reader->points, 0, (leading - kept) * sizeof *points);
    memcpy(reader->points + leading - kept, points + own - kept, kept * sizeof *points);
    fc_loop_reset(loop);
    for (size_t i = 0; i < LEADING_FRAMES; i++)
        fc_loop_accept(loop,
                       settings.passes.method,
                       (fc_symbol){ reader->points + i * format->frame.points, reception->levels },
                       (fc_cells){ .symbols = format->frame.symbols,
                                   .first_symbol = i * format->frame.symbols });

    const fc_bussgang sent = fc_loop_calibrate(loop, reception->levels);
    const fc_complex gain = sent.gain / fc_derotation(reader->model, reception->levels);
    fc_replica_start(reader->replica, preamble, gain / reception->preamble_gain);
    follow(reader, points, format->header.symbols);
    return sent;
}

/// Makes the passes from `first` to `last`, as far as the settings allow. Only the CRC stops them.
static fc_outcome run(fc_payload_reader* self, size_t first, size_t last, bool keeps_guess)
{
    const fc_passes allowed = self->settings.passes;
    const fc_passes passes = { allowed.method, first, fc_min(last, allowed.last), 0, keeps_guess };
    return fc_loop_run(self->loop, passes, self->bits);
}

/// False if there was no channel to try.
static bool has_frame(const fc_payload_reader* self)
{
    return fc_loop_window(self->loop)->arrived > fc_loop_window(self->loop)->current;
}

static bool attempt_uncorrected(fc_payload_reader* self)
{
    fc_loop* loop = self->loop;
    const int64_t time = (int64_t)fc_burst_frame_start(self->format, self->frame);
    const bool expects_corrections = self->corrections > 0; // As the last attempt made some.
    self->corrections = 0;
    fc_loop_rewind(loop);
    if (!fc_feeder_start(
            self->feeder, time, fc_loop_window(loop)->current * self->format->frame.symbols))
        return false;
    fc_loop_admit(loop, self->format->frame.symbols);
    return run(self, 0, 0, expects_corrections).is_done;
}

static bool attempt(fc_payload_reader* self)
{
    fc_loop* loop = self->loop;
    if (attempt_uncorrected(self))
        return true;
    if (!has_frame(self))
        return false;
    for (size_t next = self->frame + 1;
         next < self->frames && !fc_window_is_full(fc_loop_window(loop));
         next++) {
        fc_feeder_continue(self->feeder);
        fc_loop_admit(loop, self->format->frame.symbols);
    }
    const fc_outcome outcome = run(self, 1, SIZE_MAX, true);
    self->corrections = (uint32_t)outcome.corrections;
    return outcome.is_done;
}

static bool attempt_realigned(fc_payload_reader* self)
{
    for (int i = 0; i < REALIGNMENTS && has_frame(self); i++) {
        const fc_complex* points = fc_loop_guess(self->loop, self->settings.passes.method);
        const fc_known guess = fc_replica_of(self->replica, points, self->format->frame.symbols);
        fc_tracker_try(self->reception->tracker, self->reception->stream, guess);
        if (attempt(self))
            return true;
    }
    return false;
}

static bool attempt_other_phases(fc_payload_reader* self)
{
    const fc_burst_format* format = self->format;
    fc_tracker* tracker = self->reception->tracker;
    const double middle = (double)fc_burst_frame_start(self->format, self->frame) +
                          (double)(format->frame.samples + format->frame.tail) / 2;
    // The preamble alone is too short to rule out a walk of the phase.
    const double deviation =
        fmax(fc_phase_deviation(tracker, middle), self->frame == 0 ? FIRST_DEVIATION : 0);
    const double reach = TRIED_DEVIATIONS * deviation;
    for (int step = 1; step <= MOST_PHASE_STEPS && step * PHASE_STEP < reach; step++)
        for (int side = -1; side <= 1; side += 2) {
            tracker->alignment = tracker->certain;
            fc_trend_tilt(&tracker->alignment.phase, middle, side * step * PHASE_STEP);
            if (attempt_uncorrected(self))
                return true;
        }
    tracker->alignment = tracker->certain;
    return false;
}

bool fc_payload_read(fc_payload_reader* reader, uint8_t* bytes, fbmcclip_packet* packet)
{
    const fc_burst_format* format = reader->format;
    const bool holds = attempt(reader) || attempt_realigned(reader) || attempt_other_phases(reader);
    packet->iterations = (uint32_t)fc_max(packet->iterations, reader->corrections);
    packet->symbols = fc_loop_latest(reader->loop).corrected.points;
    if (!holds)
        return false;

    const size_t count = reader->format->frame_bytes, used_bits = 8 * (count + FC_CRC_BYTES);
    memcpy(bytes, reader->bytes, count);
    reader->crc = (uint32_t)fc_read_number(reader->bytes + count, FC_CRC_BYTES);
    memset(reader->bits + used_bits, 0, reader->info_bits - used_bits);
    fc_encoder_execute(reader->encoder, reader->bits, reader->coded);
    fc_map(
        &reader->model->config.constellation, reader->coded, reader->points, format->frame.points);
    if (reader->settings.repairs_symbols && reader->corrections == 0 &&
        reader->frame + 1 == reader->frames)
        run(reader, 1, 1, true);
    fc_loop_accept(reader->loop,
                   reader->settings.passes.method,
                   (fc_symbol){ reader->points, reader->reception->levels },
                   (fc_cells){ .symbols = format->frame.symbols,
                               .first_symbol =
                                   fc_loop_window(reader->loop)->current * format->frame.symbols });
    follow(reader, reader->points, format->frame.symbols);
    reader->frame++;
    return true;
}
