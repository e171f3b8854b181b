// SPDX-License-Identifier: GPL-3.0-or-later
// Peak cancellation: subtracts a pulse at each peak, as tall as its excess over the level. A
// pulse's side lobes raise other peaks, so several stages follow each other through the stream.
#pragma once

#include "reduction/crest/peaks.h"

typedef struct fc_canceller fc_canceller;

fc_canceller*
fc_canceller_create(fc_pool* pool, const fc_crest_plan* plan, const fc_crest_pulse* pulse);

/// In segments.
size_t fc_canceller_delay(const fc_canceller* canceller);

/// Starts from silence.
void fc_canceller_reset(fc_canceller* canceller);

/// Takes a segment, or NULL for silence, and the magnitude to cut it to, which may be infinite.
/// Its peaks may be NULL, and else must last until it is finished.
/// Returns the segment that is finished by that, which lasts until the next call.
const fc_complex* fc_canceller_push(fc_canceller* canceller,
                                    const fc_complex* segment,
                                    float level,
                                    const fc_peak_list* peaks);
