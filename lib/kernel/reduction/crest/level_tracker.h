// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the level that meets the target, for the parts of a stream that are about equally loud.
//
// Cutting has a cost: the error's energy for an EVM, and the energy lost for a PAPR. A histogram of
// the peaks predicts it for any level, but for a factor, which the canceller's real results give.
#pragma once

#include "reduction/crest/peaks.h"
#include "reduction/crest/plan.h"

/// Sixteen to an octave of power, from a sixteenth of the first loudness.
#define FC_PEAK_BINS 224

/// What a segment holds before it is cut.
typedef struct {
    double energy;
    double active; ///< Samples that are not silent.
    fc_peak_list peaks;
} fc_segment_survey;

/// The same of many segments.
typedef struct {
    double segments, energy, active;
    double peaks[FC_PEAK_BINS];
} fc_peak_census;

/// What cutting did, and what the histogram had predicted.
typedef struct {
    fc_removal removal;
    double predicted;
} fc_cut_results;

typedef struct {
    float first_loudness; ///< A power. It is 0 in a tracker that is unused.
    float loudness;       ///< The recent mean.
    size_t joined;        ///< Segments so far.
    double share_in_band; ///< Of a lone pulse's energy.

    fc_crest_target target;
    fc_peak_census ahead; ///< Surveyed, and not yet finished.
    fc_peak_census past;  ///< Fades, as the results do.
    fc_cut_results real, rehearsed;
    double unfaded; ///< Segments that were finished since the past last faded.

    float usual_ratio; ///< The power of the level for a Gaussian signal of power 1.
    float level;       ///< A magnitude,
    size_t valid_for;  ///< and the segments until it is due to be found anew.
} fc_level_tracker;

/// Of `count` trackers, the one for a segment of this loudness: `current` (or NULL) if it suits,
/// else the nearest that does, else one that starts anew.
fc_level_tracker* fc_level_tracker_for(fc_level_tracker* trackers,
                                       size_t count,
                                       fc_level_tracker* current,
                                       float loudness,
                                       double share_in_band);

/// The power below which a segment's peaks will not be cut, and need no survey.
float fc_level_tracker_lowest_peak(const fc_level_tracker* tracker, fc_crest_target target);

/// A segment comes into view.
void fc_level_tracker_expect(fc_level_tracker* tracker, const fc_segment_survey* survey);

/// Adds to `results` what cutting a segment at `level` did.
void fc_level_tracker_tally(const fc_level_tracker* tracker,
                            const fc_segment_survey* survey,
                            float level,
                            fc_removal removal,
                            fc_cut_results* results);

/// The segment has been cut. One that was cut for an earlier target teaches nothing.
void fc_level_tracker_finish(fc_level_tracker* tracker,
                             const fc_segment_survey* survey,
                             fc_crest_target target,
                             float level,
                             fc_removal removal);

/// A new target voids the past, the results and the level.
void fc_level_tracker_aim(fc_level_tracker* tracker, fc_crest_target target);

/// Whether its results are too few for what lies ahead. `rehearsed` should then be filled.
bool fc_level_tracker_needs_rehearsal(const fc_level_tracker* tracker);

/// Sets the level, for a stream that goes on.
void fc_level_tracker_update(fc_level_tracker* tracker);

/// After that, if the stream ends with what lies ahead: moves the level as far as the EVM of the
/// whole needs it.
void fc_level_tracker_land(fc_level_tracker* tracker);
