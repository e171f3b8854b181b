// SPDX-License-Identifier: GPL-3.0-or-later
#include "reduction/crest/level_tracker.h"

#include "reduction/crest/fixed_level.h"

#include <math.h>
#include <string.h>

// Ratios of power: how far a segment may be from a tracker's recent loudness, and from its first.
static const float LOUDNESS_RANGE = 4, DRIFT_RANGE = 8;
static const size_t LOUDNESS_SEGMENTS = 16;

// In segments. The level then wanders by about 0.04 dB at an EVM of 2%, and by less at more.
static const double MEMORY = 4096;

// The power of this many segments is known to 0.07 dB, so a step of 0.5 dB is no chance.
static const double STEP_SEGMENTS = 64, POWER_STEP = 1.122;

static const double LANDING_TOLERANCE = 0.015; // Of the EVM.
static const double LANDING_RANGE = 1.06;      // Of the level: 0.5 dB.
static const double LOWEST_LEVEL = 0.7;        // Of the mean power.

static const float LEVEL_ROOM = 0.63F; // In power: a settled level moves by less than 2 dB.

static float ratio_between(float a, float b) { return a > b ? a / b : b / a; }

static bool are_within(float ratio, float a, float b) { return a < ratio * b && b < ratio * a; }

static bool suits(const fc_level_tracker* self, float loudness)
{
    return are_within(LOUDNESS_RANGE, loudness, self->loudness) &&
           are_within(DRIFT_RANGE, loudness, self->first_loudness);
}

fc_level_tracker* fc_level_tracker_for(fc_level_tracker* trackers,
                                       size_t count,
                                       fc_level_tracker* current,
                                       float loudness,
                                       double share_in_band)
{
    fc_level_tracker* chosen = current;
    if (!current || !suits(current, loudness)) {
        fc_level_tracker *nearest = trackers, *spare = NULL;
        for (fc_level_tracker* each = trackers; each < trackers + count; each++) {
            if (ratio_between(loudness, each->loudness) <
                ratio_between(loudness, nearest->loudness))
                nearest = each;
            if (each->ahead.segments == 0 && (!spare || each->joined < spare->joined))
                spare = each;
        }
        chosen = suits(nearest, loudness) || !spare ? nearest : spare;
        if (chosen == spare && !suits(spare, loudness))
            *spare =
                (fc_level_tracker){ .first_loudness = loudness, .share_in_band = share_in_band };
    }
    chosen->loudness +=
        (loudness - chosen->loudness) / (float)fc_min(++chosen->joined, LOUDNESS_SEGMENTS);
    return chosen;
}

// A float's exponent and the first four bits of its mantissa number the bins.
enum { BIN_SHIFT = 19, FIRST_BIN = (127 - 4) << 4 };

static size_t bin_of(float relative)
{
    uint32_t bits;
    memcpy(&bits, &relative, sizeof bits);
    return fc_min(fc_max(bits >> BIN_SHIFT, FIRST_BIN) - FIRST_BIN, FC_PEAK_BINS - 1);
}

/// In the middle of the bin.
static float power_of(const fc_level_tracker* self, size_t bin)
{
    const uint32_t bits = (uint32_t)(2 * (bin + FIRST_BIN) + 1) << (BIN_SHIFT - 1);
    float relative;
    memcpy(&relative, &bits, sizeof bits);
    return relative * self->first_loudness;
}

/// All but its peaks.
static void count_in(fc_peak_census* census, const fc_segment_survey* survey, double weight)
{
    census->segments += weight;
    census->energy += weight * survey->energy;
    census->active += weight * survey->active;
}

void fc_level_tracker_expect(fc_level_tracker* tracker, const fc_segment_survey* survey)
{
    const float scale = 1 / tracker->first_loudness;
    count_in(&tracker->ahead, survey, 1);
    for (size_t i = 0; i < survey->peaks.count; i++)
        tracker->ahead.peaks[bin_of(scale * survey->peaks.tops[i])]++;
}

/// Sums over the peaks above a level.
typedef struct {
    double count, magnitude, power;
} peak_sums;

static void add_peaks(peak_sums* sums, float power, double count)
{
    sums->count += count;
    sums->magnitude += count * sqrtf(power);
    sums->power += count * power;
}

/// The sum of (peak - level)^2 for an EVM, and of peak^2 - level^2 for a PAPR.
static double predicted_cost(const fc_level_tracker* self, peak_sums above, double level)
{
    return self->target.evm_percent.given
               ? above.power - level * (2 * above.magnitude - level * above.count)
               : above.power - level * level * above.count;
}

/// As measured, and a lone pulse's counts as one more spectrum with an error of 1%.
static double share_in_band(const fc_level_tracker* self)
{
    const fc_removal *real = &self->real.removal, *rehearsed = &self->rehearsed.removal;
    const double prior = 1e-4 * FC_SEGMENT_WIDTHS * self->loudness;
    return (prior * self->share_in_band + real->sampled_in_band + rehearsed->sampled_in_band) /
           (prior + real->sampled + rehearsed->sampled);
}

/// For an EVM, the error's energy in the bands after the best gain, at the input's scale.
static double real_cost(const fc_level_tracker* self, fc_removal removal)
{
    if (!self->target.evm_percent.given)
        return 2 * removal.cross - removal.removed;
    if (!(removal.signal > 0))
        return 0;
    const double loss = removal.cross / removal.signal, gain = fmax(1 - loss, 0.1);
    return share_in_band(self) * fmax(removal.removed - loss * removal.cross, 0) / (gain * gain);
}

void fc_level_tracker_tally(const fc_level_tracker* tracker,
                            const fc_segment_survey* survey,
                            float level,
                            fc_removal removal,
                            fc_cut_results* results)
{
    // Then it is the tail of a pulse in a far louder neighbor.
    if (removal.removed > removal.signal + FC_SEGMENT_WIDTHS * tracker->loudness)
        return;
    const float scale = 1 / tracker->first_loudness;
    float sum = 0, squares = 0; // Of the excess over the level, as the histogram has the peaks.
    for (size_t i = 0; i < survey->peaks.count; i++) {
        const float over = sqrtf(power_of(tracker, bin_of(scale * survey->peaks.tops[i]))) - level;
        const float excess = (over + fabsf(over)) / 2; // A branch here could not be foreseen.
        sum += excess;
        squares += excess * excess;
    }
    results->predicted += squares + (tracker->target.evm_percent.given ? 0 : 2 * level * sum);
    results->removal.signal += removal.signal;
    results->removal.removed += removal.removed;
    results->removal.cross += removal.cross;
    results->removal.sampled += removal.sampled;
    results->removal.sampled_in_band += removal.sampled_in_band;
}

static bool agree(fbmcclip_optional a, fbmcclip_optional b)
{
    return a.given == b.given && (!a.given || a.value == b.value);
}

static bool aims_at(const fc_level_tracker* self, fc_crest_target target)
{
    return agree(self->target.evm_percent, target.evm_percent) &&
           agree(self->target.papr_db, target.papr_db);
}

void fc_level_tracker_finish(fc_level_tracker* tracker,
                             const fc_segment_survey* survey,
                             fc_crest_target target,
                             float level,
                             fc_removal removal)
{
    count_in(&tracker->ahead, survey, -1);
    if (tracker->ahead.segments == 0)
        tracker->ahead.energy = 0; // And not what rounding has left.
    count_in(&tracker->past, survey, 1);
    const float scale = 1 / tracker->first_loudness;
    for (size_t i = 0; i < survey->peaks.count; i++) {
        const size_t bin = bin_of(scale * survey->peaks.tops[i]);
        tracker->ahead.peaks[bin]--;
        tracker->past.peaks[bin]++;
    }
    tracker->unfaded++;
    if (aims_at(tracker, target))
        fc_level_tracker_tally(tracker, survey, level, removal, &tracker->real);
}

void fc_level_tracker_aim(fc_level_tracker* tracker, fc_crest_target target)
{
    if (aims_at(tracker, target))
        return;
    tracker->target = target;
    tracker->real = tracker->rehearsed = (fc_cut_results){ 0 };
    tracker->past = (fc_peak_census){ 0 }; // It lacks the peaks far below the old level.
    tracker->valid_for = 0;
    target.reference_power.value = 1;
    tracker->usual_ratio = powf(fc_fixed_level(target), 2);
}

// Most peaks are low, and surveying them would take a fifth of all the time. The level was found
// for earlier segments, so the usual one at the present loudness bounds it too.
float fc_level_tracker_lowest_peak(const fc_level_tracker* tracker, fc_crest_target target)
{
    const float lowest = (float)LOWEST_LEVEL * tracker->loudness;
    const float own = tracker->level * tracker->level,
                usual = tracker->usual_ratio * tracker->loudness;
    const float near_level =
        aims_at(tracker, target) ? LEVEL_ROOM * (own < usual ? own : usual) : 0;
    return near_level > lowest ? near_level : lowest;
}

bool fc_level_tracker_needs_rehearsal(const fc_level_tracker* tracker)
{
    return 4 * (tracker->real.removal.signal + tracker->rehearsed.removal.signal) <
           tracker->ahead.energy;
}

static void fade_results(fc_cut_results* results, double kept)
{
    results->predicted *= kept;
    results->removal.signal *= kept;
    results->removal.removed *= kept;
    results->removal.cross *= kept;
    results->removal.sampled *= kept;
    results->removal.sampled_in_band *= kept;
}

static void fade(fc_level_tracker* self)
{
    fc_peak_census *past = &self->past, *ahead = &self->ahead;
    const bool has_stepped = fmin(past->segments, ahead->segments) >= STEP_SEGMENTS &&
                             ratio_between((float)(past->energy / past->active),
                                           (float)(ahead->energy / ahead->active)) > POWER_STEP;
    const double kept = has_stepped ? 0.5 : exp(-self->unfaded / MEMORY);
    self->unfaded = 0;
    past->segments *= kept;
    past->energy *= kept;
    past->active *= kept;
    for (size_t bin = 0; bin < FC_PEAK_BINS; bin++)
        past->peaks[bin] *= kept;
    fade_results(&self->real, kept);
    fade_results(&self->rehearsed, kept);
}

/// The level for what lies ahead, followed by `future` times the past over again. That also pays
/// back what the past has spent beyond `evm`, which is a ratio.
static double solve(const fc_level_tracker* self, double future, double evm)
{
    const double energy = self->ahead.energy + future * self->past.energy;
    const double active = self->ahead.active + future * self->past.active;
    if (!(energy > 0 && active > 0))
        return INFINITY;
    const double spent = real_cost(self, self->real.removal);
    const double known = spent + real_cost(self, self->rehearsed.removal);
    const double predicted = self->real.predicted + self->rehearsed.predicted;
    // Before any result, a pulse's energy is about that of a width of samples at its height.
    const double factor =
        known > 0 && predicted > 0
            ? known / predicted
            : active / (FC_SEGMENT_WIDTHS * (self->ahead.segments + future * self->past.segments));
    const double share = evm * evm * energy, debt = spent - evm * evm * self->real.removal.signal;
    const double budget = fmin(fmax(share - debt, share / 4), 4 * share);
    const double papr = pow(10, self->target.papr_db.value / 10),
                 lowest = sqrt(LOWEST_LEVEL * energy / active);

    // From the top down, to where the slack is used up. An EVM's is whole above the highest peak.
    size_t top = FC_PEAK_BINS - 1;
    while (self->target.evm_percent.given && top > 0 &&
           self->ahead.peaks[top] + self->past.peaks[top] == 0)
        top--;
    peak_sums above = { 0 };
    double level = 0, slack = 0;
    for (size_t bin = top + 1; bin-- > 0;) {
        const double last_level = level, last_slack = slack;
        level = sqrtf(power_of(self, bin));
        const double cost = factor * predicted_cost(self, above, level);
        slack = self->target.evm_percent.given ? budget - cost
                                               : level * level * active / papr - (energy - cost);
        if (slack < 0 && last_level > 0)
            level += (last_level - level) * slack / (slack - last_slack);
        if (slack < 0 || level < lowest)
            break;
        add_peaks(
            &above, power_of(self, bin), self->ahead.peaks[bin] + future * self->past.peaks[bin]);
    }
    return fmax(level, lowest);
}

void fc_level_tracker_update(fc_level_tracker* tracker)
{
    fade(tracker);
    tracker->level = (float)solve(tracker, 1, tracker->target.evm_percent.value / 100);
}

void fc_level_tracker_land(fc_level_tracker* tracker)
{
    if (!tracker->target.evm_percent.given)
        return;
    const double evm = tracker->target.evm_percent.value / 100, level = tracker->level;
    const double least =
        fmin(solve(tracker, 0, evm * (1 + LANDING_TOLERANCE)), level * LANDING_RANGE);
    const double most =
        fmax(solve(tracker, 0, evm * (1 - LANDING_TOLERANCE)), level / LANDING_RANGE);
    tracker->level = (float)fmin(fmax(level, least), most);
}
