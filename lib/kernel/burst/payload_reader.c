// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/payload_reader.h"

#include "burst/frame_mapper.h"
#include "burst/replica.h"
#include "dsp/filters.h"
#include "repair/frame_signal.h"
#include "repair/loop.h"

#include <math.h>

/// A frame that fails is aligned again by its own soft symbols, and decoded anew, this often. Where
/// a burst goes on after a failure, its first frame gets more, as all others build on what it
/// teaches.
enum { REALIGNMENTS = 2, FIRST_REALIGNMENTS = 5 };

/// Soft symbols follow a wrong phase. So without pilots, where that is uncertain, others are tried:
/// this many radians apart, out to as many deviations, and that many to either side at most.
static const double PHASE_STEP = 0.3, TRIED_DEVIATIONS = 3, FIRST_DEVIATION = 0.25;
enum { MOST_PHASE_STEPS = 3 };

/// An image this much weaker than the noise costs 0.04 dB, and stays.
static const float SLIGHT_IMAGE = 0.01F;

/// A frame is easy if it has this many dB to spare, and its phase has cost less than that share of
/// the noise. The tracker then follows only its end, and the next is first tried without its
/// pilots.
static const double SPARE_DB = 1.2, SLIGHT_PHASE_ERROR = 0.1;
enum { EASY_SYMBOLS = 4 };

/// Decoding on costs less than a correction. After it has failed, so many frames go without.
enum { PLAIN_PAUSE = 8 };

struct fc_payload_reader {
    const fc_burst_format* format;
    const fc_mode* mode; ///< NULL in version 1.
    fc_pilots pilots;
    bool learns;
    fc_loop* loop;
    fc_reception* reception;
    fc_feeder* feeder;
    fc_replica* replica;
    fc_frame_mapper* mapper;
    fc_frame_signal signal;
    uint8_t* bits;
    fc_complex* points;
    fc_complex* shown;

    fc_burst_settings settings;
    fc_complex gain; ///< Of the points, in the replica.
    fc_burst_frame frame;
    uint64_t next_symbol; ///< After the last that is known.
    bool is_first, is_fading, was_easy;
    size_t plain_pause; ///< Frames until a whole decoding is tried before any correction again.
    uint32_t corrections;
};

fc_payload_reader* fc_payload_reader_create(fc_pool* pool,
                                            const fc_burst_format* format,
                                            size_t mode,
                                            fc_repair_config config,
                                            fc_levels levels,
                                            fc_reception* reception)
{
    fc_payload_reader* self = FC_NEW(pool, fc_payload_reader, 1);
    if (!self || !config.model)
        return NULL;
    const fc_model_config* model = &config.model->config;
    fc_frame_mapper* mapper =
        fc_frame_mapper_create(pool, format, mode, &model->constellation, &self->pilots);
    if (!mapper)
        return NULL;
    const fc_frame_shape longest = format->frame;
    config.siso.code = fc_frame_codes(mapper)[longest.symbols - 1];
    config.siso.shorter = format->version > 1 ? fc_frame_codes(mapper) : NULL;
    fc_loop* loop = fc_loop_create(pool, &config, levels);
    if (fc_pool_failed(pool))
        return NULL;
    if (mode == format->own_mode) // The others wait for their first burst, if there is ever one.
        fc_loop_calibrate(loop, levels);
    const fc_waveform_config critical = fc_waveform_at(&model->waveform, 1);
    *self = (fc_payload_reader){
        .format = format,
        .mode = format->version > 1 ? &fc_modes[mode] : NULL,
        .pilots = config.siso.pilots,
        .learns = config.estimator != NULL,
        .loop = loop,
        .reception = reception,
        .feeder = fc_feeder_create(pool, reception, longest, fc_loop_front_end(loop)),
        .replica = fc_replica_create(pool,
                                     &model->waveform,
                                     format->ramp,
                                     reception->most_taps,
                                     fc_max(longest.symbols, format->header.symbols)),
        .mapper = mapper,
        .signal = fc_frame_signal_create(
            pool, &critical, longest.symbols, fc_reach(fc_geometry_of(&critical))),
        .bits = FC_NEW(pool, uint8_t, config.siso.code.info_bits),
        .points = FC_NEW(pool, fc_complex, longest.points),
        .shown = FC_NEW(pool, fc_complex, longest.points),
    };
    return self;
}

static bool has_pilots(const fc_payload_reader* self) { return self->pilots.count > 0; }

// With pilots, the start of the next frame is all that is aligned, and is guessed without its code.
size_t fc_payload_ahead(const fc_payload_reader* reader)
{
    return has_pilots(reader)
               ? FC_SYMBOLS_AHEAD
               : fc_loop_window(reader->loop)->look_ahead * reader->format->frame.symbols;
}

size_t fc_payload_reach(const fc_payload_reader* reader) { return fc_feeder_reach(reader->feeder); }

static void
accept(fc_payload_reader* self, const fc_complex* points, uint64_t first, size_t symbols)
{
    fc_loop_accept(self->loop,
                   self->settings.passes.method,
                   (fc_symbol){ points, self->reception->levels },
                   (fc_cells){ .symbols = symbols, .first_symbol = first });
}

/// Leaves out so many samples at the start.
static void
follow(fc_payload_reader* self, const fc_complex* points, size_t symbols, size_t skipped)
{
    const fc_known all = fc_replica_of(self->replica, points, symbols);
    const fc_known known = { all.samples + skipped,
                             all.count - skipped,
                             all.time + (int64_t)skipped };
    (self->is_fading ? fc_tracker_refit
                     : fc_tracker_follow)(self->reception->tracker, self->reception->stream, known);
    fc_replica_advance(self->replica);
}

fc_bussgang fc_payload_start(fc_payload_reader* reader,
                             fc_known preamble,
                             fc_header header,
                             const fc_complex* points,
                             fc_burst_settings settings)
{
    const fc_frame_shape own = reader->format->header;
    const size_t longest = reader->format->frame.symbols;
    fc_reception* reception = reader->reception;
    if (reader->learns)
        fc_loop_update(reader->loop, settings.levels);
    const fc_model* model = fc_loop_model(reader->loop);
    const fc_levels levels = fc_loop_levels(reader->loop, settings.levels);
    reception->levels = settings.levels;
    reception->preamble_gain = fc_preamble_gain(reader->format, model, levels);
    reader->settings = settings;
    reader->is_first = true;
    reader->is_fading = reader->was_easy = false;
    reader->next_symbol = fc_first_burst_symbol(header) + own.symbols;
    fc_loop_reset(reader->loop);
    for (size_t at = 0, count = 0; at < own.symbols;
         at += count) { // As frames, the shortest first.
        count = (own.symbols - at - 1) % longest + 1;
        accept(reader, points + at * own.carriers, fc_first_burst_symbol(header) + at, count);
    }
    const fc_bussgang sent = fc_loop_calibrate(reader->loop, reception->levels);
    reader->gain = sent.gain / fc_derotation(model, levels) / reception->preamble_gain;
    fc_replica_start(reader->replica, preamble, reader->gain);
    follow(reader, points, own.symbols, 0);
    return sent;
}

void fc_payload_reset(fc_payload_reader* reader) { reader->plain_pause = 0; }

fc_pilot_run fc_payload_pilots(const fc_payload_reader* reader, fc_burst_frame frame)
{
    const fbmcclip_taps taps = fc_channel_fit_taps(reader->reception->tracker->channel);
    return (fc_pilot_run){ frame.time,
                           frame.first_symbol,
                           frame.symbols + fc_min(frame.following, FC_SYMBOLS_AHEAD),
                           fc_front_end_delay(fc_loop_front_end(reader->loop), taps),
                           reader->gain };
}

/// Makes the passes from `first` to `last`, as far as the settings allow. Only the check stops
/// them.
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

/// The equalizer has undone the channel, so the frame's points are those that left the mixer.
static void remove_image(fc_payload_reader* self, fc_frame* frame)
{
    const fc_complex image = self->reception->tracker->alignment.sender_image;
    const float noise = fc_simd(fc_total)(frame->noise, frame->count) / (float)frame->count;
    if (!(fc_norm(image * frame->sent.gain) > SLIGHT_IMAGE * noise))
        return;
    const fc_frame_signal* signal = &self->signal;
    fc_frame_signal_synthesize(signal, fc_loop_window(self->loop), frame->observed);
    fc_simd(fc_add_image)(signal->samples, -image, signal->samples, fc_frame_span(signal, frame));
    fc_frame_signal_analyze(signal, fc_loop_window(self->loop), frame->observed);
}

static bool admit_frame(fc_payload_reader* self)
{
    const fc_burst_frame frame = self->frame;
    self->corrections = 0;
    fc_loop_rewind(self->loop);
    if (!fc_feeder_start(self->feeder, frame.time, frame.first_symbol, frame.symbols))
        return false;
    remove_image(self, fc_loop_admit(self->loop, frame.symbols));
    return true;
}

static void admit_neighbors(fc_payload_reader* self)
{
    size_t left = fc_min(self->frame.following, fc_payload_ahead(self));
    while (left > 0 && !fc_window_is_full(fc_loop_window(self->loop))) {
        const size_t symbols = fc_min(left, self->format->frame.symbols);
        fc_feeder_continue(self->feeder, symbols);
        fc_loop_admit(self->loop, symbols)->is_fragment = has_pilots(self);
        left -= symbols;
    }
}

static bool attempt(fc_payload_reader* self)
{
    const bool expects_corrections = self->corrections > 0; // As the last attempt made some.
    if (!admit_frame(self))
        return false;
    const bool tries_plain = self->plain_pause == 0;
    if (tries_plain && run(self, 0, 0, expects_corrections).is_done)
        return true;
    admit_neighbors(self);
    const fc_outcome outcome = run(self, tries_plain, SIZE_MAX, true);
    self->corrections = (uint32_t)outcome.corrections;
    if (has_pilots(self))
        self->plain_pause =
            tries_plain || self->corrections > 2 ? PLAIN_PAUSE : self->plain_pause - 1;
    return outcome.is_done;
}

/// Whether the symbols before the frame are known.
static bool has_past(const fc_payload_reader* self)
{
    return self->frame.first_symbol == self->next_symbol;
}

static bool attempt_realigned(fc_payload_reader* self)
{
    const bool leads = has_pilots(self) && self->is_first && has_past(self);
    for (int i = 0; i < (leads ? FIRST_REALIGNMENTS : REALIGNMENTS) && has_frame(self); i++) {
        const fc_complex* points = fc_loop_guess(self->loop, self->settings.passes.method);
        const fc_known guess = fc_replica_of(self->replica, points, self->frame.symbols);
        fc_tracker_try(self->reception->tracker, self->reception->stream, guess);
        if (attempt(self))
            return true;
    }
    return false;
}

static bool attempt_other_phases(fc_payload_reader* self)
{
    const fc_frame_shape shape = self->format->frame;
    fc_tracker* tracker = self->reception->tracker;
    const double middle = (double)self->frame.time + (double)(shape.samples + shape.tail) / 2;
    // The preamble alone is too short to rule out a walk of the phase.
    const double deviation =
        fmax(fc_phase_deviation(tracker, middle), self->is_first ? FIRST_DEVIATION : 0);
    const double reach = TRIED_DEVIATIONS * deviation;
    for (int step = 1; step <= MOST_PHASE_STEPS && step * PHASE_STEP < reach; step++)
        for (int side = -1; side <= 1; side += 2) {
            tracker->alignment = tracker->certain;
            fc_trend_tilt(&tracker->alignment.phase, middle, side * step * PHASE_STEP);
            if (admit_frame(self) && run(self, 0, 0, false).is_done)
                return true;
        }
    tracker->alignment = tracker->certain;
    return false;
}

/// Leaves the tracker as it was unless the frame holds.
static bool attempt_fading(fc_payload_reader* self, const fc_fade* fade)
{
    fc_tracker* tracker = self->reception->tracker;
    const fc_burst_alignment steady = tracker->alignment;
    if (!fade->taps)
        return false;
    self->reception->fade = *fade;
    tracker->alignment = fade->alignment;
    self->is_fading = attempt(self);
    self->reception->fade = (fc_fade){ 0 };
    if (!self->is_fading)
        tracker->alignment = steady;
    return self->is_fading;
}

static bool attempt_all(fc_payload_reader* self, const fc_fade* fade)
{
    return (fade->is_deep && attempt_fading(self, fade)) || attempt(self) ||
           (!fade->is_deep && attempt_fading(self, fade)) || attempt_realigned(self) ||
           (!has_pilots(self) && attempt_other_phases(self));
}

static void show(fc_payload_reader* self, fc_read_frame* read)
{
    const fc_cells cells = { &self->pilots, self->format->frame.carriers, self->frame.symbols };
    fc_gather_data(
        cells, fc_loop_latest(self->loop).corrected.points, self->shown, sizeof *self->shown);
    read->points = self->shown;
    read->point_count = fc_data_cells(cells);
}

/// From the frame that was run last. Returns whether the loop now has another amplifier.
static bool learn_amplifier(fc_payload_reader* self, bool is_certain)
{
    fc_reception* reception = self->reception;
    if (!self->learns || !fc_loop_learn(self->loop, is_certain) ||
        !fc_loop_update(self->loop, reception->levels))
        return false;
    reception->preamble_gain = fc_loop_calibrate(self->loop, reception->levels).gain / self->gain;
    return true;
}

static bool attempt_learned(fc_payload_reader* self)
{
    if (!has_frame(self))
        return false;
    fc_loop_guess(self->loop, self->settings.passes.method);
    return learn_amplifier(self, false) && attempt(self);
}

static void begin_frame(fc_payload_reader* self, fc_burst_frame frame)
{
    self->frame = frame;
    self->is_fading = false;
    fc_replica_seek(self->replica, frame.time, frame.first_symbol);
}

/// The samples at the frame's start that the tracker need not follow, or cannot: they hold the
/// tails of symbols that are not known.
static size_t unfollowed(const fc_payload_reader* self, bool wants_end)
{
    const fc_frame_shape shape = self->format->frame;
    const size_t symbols = self->frame.symbols;
    if (wants_end)
        return (symbols - fc_min(symbols, EASY_SYMBOLS)) * shape.period;
    return has_past(self) ? 0 : fc_min(shape.tail + shape.period, symbols * shape.period / 2);
}

static fc_read_frame end_frame(fc_payload_reader* self)
{
    const fc_burst_frame frame = self->frame;
    const fc_reception* reception = self->reception;
    fc_read_frame read = { self->bits,
                           fc_frame_codes(self->mapper)[frame.symbols - 1].info_bits,
                           .corrections = self->corrections };
    fc_map_frame(self->mapper, frame, self->bits, self->points);
    read.quality = fc_quality_of(fc_loop_latest(self->loop).frame, self->points, self->mode);
    if (frame.following == 0) {
        if (self->settings.repairs_symbols && self->corrections == 0)
            run(self, 1, 1, true);
        show(self, &read);
    }
    accept(self, self->points, frame.first_symbol, frame.symbols);
    if (!self->is_fading)
        learn_amplifier(self, true);
    const bool has_spare = read.quality.margin_db > SPARE_DB && !self->is_fading;
    const bool is_easy = has_spare && (self->was_easy || frame.following == 0);
    follow(self, self->points, frame.symbols, unfollowed(self, is_easy || self->is_fading));
    self->was_easy = has_spare && fc_phase_error(reception->tracker) <
                                      SLIGHT_PHASE_ERROR * reception->noise_power;
    self->is_first = false;
    self->next_symbol = frame.first_symbol + frame.symbols;
    return read;
}

fc_read_frame fc_payload_read_easily(fc_payload_reader* reader, fc_burst_frame frame)
{
    begin_frame(reader, frame);
    reader->was_easy = reader->was_easy && attempt(reader);
    return reader->was_easy ? end_frame(reader) : (fc_read_frame){ 0 };
}

fc_read_frame fc_payload_read(fc_payload_reader* reader, fc_burst_frame frame, const fc_fade* fade)
{
    begin_frame(reader, frame);
    if (attempt_all(reader, fade) || (!fade->is_deep && attempt_learned(reader)))
        return end_frame(reader);
    fc_read_frame read = { .corrections = reader->corrections };
    if (has_frame(reader)) { // Its guess is still the best neighbor that the next frame has.
        show(reader, &read);
        const fc_complex* guess = fc_loop_guess(reader->loop, reader->settings.passes.method);
        accept(reader, guess, frame.first_symbol, frame.symbols);
    }
    fc_tracker* tracker = reader->reception->tracker;
    if (fade->is_deep) {
        const fc_spurs spurs = tracker->alignment.spurs;
        tracker->alignment = fade->alignment;
        tracker->alignment.spurs = spurs;
        tracker->certain = tracker->alignment;
    } else if (has_pilots(reader)) {
        fc_tracker_coast(tracker);
    }
    return read;
}
