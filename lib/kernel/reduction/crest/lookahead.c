// SPDX-License-Identifier: GPL-3.0-or-later
#include "reduction/crest/lookahead.h"

#include "reduction/crest/canceller.h"
#include "reduction/crest/error_meter.h"
#include "reduction/crest/fixed_level.h"
#include "reduction/crest/level_tracker.h"

#include <math.h>
#include <string.h>

// Bursts, the noise between them and an overload each get a tracker of their own.
enum { TRACKERS = 16, REHEARSALS = 3, UPDATES_IN_LOOKAHEAD = 32, PREFETCHED_SAMPLES = 256 };

static const float FAINTEST = 1e-30F; // A power.
// These are over a segment's loudness, in power.
static const float SILENCE = 1e-3F;
static const float HIGHEST_PEAK = 20; // A higher one is a glitch, which makes its segment loud.

typedef struct {
    fc_complex* samples; ///< In the ring.
    fc_crest_target target;
    float loudness; ///< Its own.
    float level;
    fc_level_tracker* tracker; ///< NULL for silence, and for a fixed level.
    fc_segment_survey survey;  ///< With a tracker.
} segment_notes;

struct fc_lookahead {
    size_t size, lookahead, delay, slots;
    double share_in_band;
    fc_peak_search search;
    fc_error_meter* meter;
    fc_canceller *canceller, *understudy; ///< The second one rehearses.

    fc_complex* ring; ///< Has a copy of the last slot before it, and one of the first behind it.
    size_t slot;      ///< The next to be filled.
    segment_notes* notes;
    size_t note_mask;                   ///< They are a power of two, which spares divisions.
    uint64_t entered, surveyed, pushed; ///< Segments of this burst.
    bool has_ended, is_landing;

    fc_crest_target target;
    float fixed_level; ///< Infinite without a reference power.
    fc_level_tracker *trackers, *current;
};

fc_lookahead* fc_lookahead_create(fc_pool* pool, const fc_crest_plan* plan, size_t extra)
{
    const fc_crest_pulse* pulse = fc_crest_pulse_create(pool, plan);
    fc_lookahead self = { .size = plan->segment, .lookahead = plan->lookahead };
    self.canceller = fc_canceller_create(pool, plan, pulse);
    self.understudy = fc_canceller_create(pool, plan, pulse);
    self.meter = fc_error_meter_create(pool, plan);
    if (fc_pool_failed(pool))
        return NULL;
    self.share_in_band = pulse->share_in_band;
    self.delay = fc_canceller_delay(self.canceller);
    self.slots = fc_lookahead_depth(&self) + extra;
    self.search = fc_peak_search_create(pool, self.size, plan->peak_spacing);
    fc_complex* ring = FC_NEW(pool, fc_complex, (self.slots + 2) * self.size);
    self.ring = ring ? ring + self.size : NULL;
    while (self.note_mask < self.slots - 1)
        self.note_mask = 2 * self.note_mask + 1;
    self.notes = FC_NEW(pool, segment_notes, self.note_mask + 1);
    self.trackers = FC_NEW(pool, fc_level_tracker, TRACKERS);
    return FC_KEEP(pool, self);
}

// A segment can be surveyed when the next has entered.
size_t fc_lookahead_depth(const fc_lookahead* lookahead)
{
    return lookahead->lookahead + lookahead->delay + 2;
}

static segment_notes* notes_of(const fc_lookahead* self, uint64_t index)
{
    return self->notes + (index & self->note_mask);
}

fc_complex* fc_lookahead_slot(fc_lookahead* lookahead)
{
    return lookahead->ring + lookahead->slot * lookahead->size;
}

/// Notes leave the cache while they wait. These are the lines that a usual segment fills.
static void prefetch(const segment_notes* notes)
{
    __builtin_prefetch(notes);
    __builtin_prefetch(&notes->tracker);
    __builtin_prefetch(notes->survey.peaks.places + 8);
    __builtin_prefetch(notes->survey.peaks.tops);
    __builtin_prefetch(notes->survey.peaks.tops + 12);
}

static float larger(float a, float b) { return a > b ? a : b; }

static void survey(fc_lookahead* self, uint64_t index)
{
    segment_notes* notes = notes_of(self, index);
    // A burst's edge fills only a part of its segment, and must still count as that burst.
    const float before = index > 0 ? notes_of(self, index - 1)->loudness : 0;
    const float loudness =
        larger(notes->loudness, larger(before, notes_of(self, index + 1)->loudness));
    if (notes->target.reference_power.given || notes->loudness < FAINTEST)
        return;
    fc_level_tracker* tracker = notes->tracker = self->current = fc_level_tracker_for(
        self->trackers, TRACKERS, self->current, loudness, self->share_in_band);

    fc_segment_survey* found = &notes->survey;
    const float lowest = fc_level_tracker_lowest_peak(tracker, notes->target);
    fc_simd(fc_find_peaks)(&self->search, notes->samples, lowest, &found->peaks);
    found->active =
        (double)fc_simd(fc_count_above)(self->search.powers, self->size, SILENCE * loudness);
    fc_level_tracker_expect(tracker, found);
}

void fc_lookahead_aim(fc_lookahead* lookahead, fc_crest_target target)
{
    lookahead->target = target;
    lookahead->fixed_level = target.reference_power.given ? fc_fixed_level(target) : INFINITY;
}

void fc_lookahead_enter(fc_lookahead* lookahead)
{
    fc_complex* samples = fc_lookahead_slot(lookahead);
    const size_t size = lookahead->size, slot = lookahead->slot;
    if (slot == 0)
        memcpy(lookahead->ring + lookahead->slots * size, samples, size * sizeof *samples);
    if (slot == lookahead->slots - 1)
        memcpy(lookahead->ring - size, samples, size * sizeof *samples);
    lookahead->slot = slot + 1 < lookahead->slots ? slot + 1 : 0;

    segment_notes* notes = notes_of(lookahead, lookahead->entered);
    prefetch(notes_of(lookahead, lookahead->entered + 1));
    const fc_loudness own = fc_simd(fc_loudness_of)(samples, size);
    notes->samples = samples;
    notes->target = lookahead->target;
    notes->level = lookahead->fixed_level;
    notes->tracker = NULL;
    notes->survey.energy = own.energy;
    notes->loudness = larger(own.energy / (float)size, own.peak_power / HIGHEST_PEAK);
    // A survey needs the next segment's loudness, and is faster if it need not wait for that sum.
    if (++lookahead->entered > (lookahead->lookahead > 0 ? 2 : 1))
        survey(lookahead, lookahead->surveyed++);
}

void fc_lookahead_end(fc_lookahead* lookahead)
{
    if (lookahead->surveyed + 1 < lookahead->entered)
        survey(lookahead, lookahead->surveyed++);
    lookahead->has_ended = true;
    // A burst that was seen whole before its first cut has its level already.
    lookahead->is_landing = lookahead->pushed > 0 && lookahead->lookahead > 0;
    for (size_t i = 0; i < TRACKERS; i++)
        lookahead->trackers[i].valid_for = 0;
}

/// Cuts the tracker's waiting segments at its level, only to learn what that does.
static void rehearse(fc_lookahead* self, fc_level_tracker* tracker)
{
    uint64_t end = self->surveyed;
    while (notes_of(self, end - 1)->tracker != tracker)
        end--;
    tracker->rehearsed = (fc_cut_results){ 0 };
    fc_canceller_reset(self->understudy);
    for (uint64_t index = self->pushed; index < end + self->delay; index++) {
        const segment_notes* notes = notes_of(self, index);
        const fc_complex* cut =
            index < end && notes->tracker == tracker
                ? fc_canceller_push(
                      self->understudy, notes->samples, tracker->level, &notes->survey.peaks)
                : fc_canceller_push(self->understudy, NULL, INFINITY, NULL);
        const uint64_t done = index - self->delay;
        if (index >= self->pushed + self->delay && notes_of(self, done)->tracker == tracker)
            fc_level_tracker_tally(
                tracker,
                &notes_of(self, done)->survey,
                tracker->level,
                fc_error_meter_measure(self->meter, done, notes_of(self, done)->samples, cut),
                &tracker->rehearsed);
    }
}

static float tracked_level(fc_lookahead* self, fc_level_tracker* tracker, fc_crest_target target)
{
    fc_level_tracker_aim(tracker, target);
    if (tracker->valid_for == 0) {
        fc_level_tracker_update(tracker);
        const size_t rehearsals = fc_level_tracker_needs_rehearsal(tracker) ? REHEARSALS : 0;
        for (size_t i = 0; i < rehearsals; i++) {
            rehearse(self, tracker);
            fc_level_tracker_update(tracker);
        }
        if (self->is_landing)
            fc_level_tracker_land(tracker);
        // After the end nothing new comes into view, so the level stays.
        tracker->valid_for =
            self->has_ended ? SIZE_MAX : fc_max(self->lookahead / UPDATES_IN_LOOKAHEAD, 1);
    }
    tracker->valid_for--;
    return tracker->level;
}

static const fc_complex* push(fc_lookahead* self)
{
    if (self->pushed >= self->surveyed) {
        self->pushed++;
        return fc_canceller_push(self->canceller, NULL, INFINITY, NULL);
    }
    segment_notes* notes = notes_of(self, self->pushed);
    prefetch(notes_of(self, self->pushed + 1));
    for (size_t at = 0; at < PREFETCHED_SAMPLES; at += 8) // The next segment's, a line at a time.
        __builtin_prefetch(notes->samples + self->size + at);
    if (notes->tracker)
        notes->level = tracked_level(self, notes->tracker, notes->target);
    self->pushed++;
    return fc_canceller_push(self->canceller,
                             notes->samples,
                             notes->level,
                             notes->tracker ? &notes->survey.peaks : NULL);
}

const fc_complex* fc_lookahead_take(fc_lookahead* lookahead)
{
    while (lookahead->pushed < lookahead->delay)
        push(lookahead);
    const uint64_t index = lookahead->pushed - lookahead->delay;
    const fc_complex* cut = push(lookahead);
    const segment_notes* notes = notes_of(lookahead, index);
    if (notes->tracker)
        fc_level_tracker_finish(
            notes->tracker,
            &notes->survey,
            notes->target,
            notes->level,
            fc_error_meter_measure(lookahead->meter, index, notes->samples, cut));
    return cut;
}

void fc_lookahead_next_burst(fc_lookahead* lookahead)
{
    lookahead->entered = lookahead->surveyed = lookahead->pushed = lookahead->slot = 0;
    lookahead->has_ended = lookahead->is_landing = false;
    memset(lookahead->ring - lookahead->size, 0, lookahead->size * sizeof(fc_complex));
    fc_canceller_reset(lookahead->canceller);
    for (size_t i = 0; i < TRACKERS; i++)
        lookahead->trackers[i].valid_for = 0;
}

void fc_lookahead_reset(fc_lookahead* lookahead)
{
    memset(lookahead->trackers, 0, TRACKERS * sizeof(fc_level_tracker));
    lookahead->current = NULL;
    fc_lookahead_next_burst(lookahead);
}
