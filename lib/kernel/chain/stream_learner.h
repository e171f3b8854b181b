// SPDX-License-Identifier: GPL-3.0-or-later
// Learning the amplifier in a stream, whose channel is given. The amplifier's mean gain and its
// filter join the channel's taps. They do so at the start of a frame, however the stream is cut.
#pragma once

#include "repair/loop.h"

typedef struct fc_stream_learner fc_stream_learner;

/// For a loop that has an estimator. NULL if `loop` is.
fc_stream_learner* fc_stream_learner_create(fc_pool* pool, fc_loop* loop);

/// In the place of fc_front_end_set_taps().
void fc_stream_learner_set_taps(fc_stream_learner* learner, fbmcclip_taps taps);

/// Call it before the loop takes the first sample of this frame of the burst.
void fc_stream_learner_begin_frame(fc_stream_learner* learner, uint64_t number);

/// Call it for each frame that the loop has delivered, with the levels as they were last set.
void fc_stream_learner_observe(fc_stream_learner* learner, fc_levels levels);
