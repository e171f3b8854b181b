// SPDX-License-Identifier: GPL-3.0-or-later
// From a stream of samples to equalized frames, each with its noise and interference.
#pragma once

#include "equalizer/equalizer.h"
#include "model/model.h"
#include "repair/frame.h"

typedef struct fc_front_end fc_front_end;

/// The channel starts as a single tap of 1, and the noise power as unknown; set the levels before
/// the first sample. The taps of the last `kept_frames` frames stay valid. NULL if `equalizer` is.
fc_front_end* fc_front_end_create(fc_pool* pool,
                                  const fc_model* model,
                                  fc_frame_shape shape,
                                  fc_equalizer* equalizer,
                                  size_t kept_frames);
void fc_front_end_reset(fc_front_end* front_end);

/// Samples that the equalizer reads before a frame, and after it.
size_t fc_front_end_margin(const fc_front_end* front_end);

/// The tap of a channel that the equalizer would time symbols to.
size_t fc_front_end_delay(const fc_front_end* front_end, fbmcclip_taps taps);

/// Drops its samples. Those written next start with the margin before this symbol, which is not 0.
/// Set the channel again before them.
void fc_front_end_seek(fc_front_end* front_end, uint64_t symbol);

/// Each applies from the symbol period of the next sample. No taps mean a single tap of 1.
void fc_front_end_set_taps(fc_front_end* front_end, fbmcclip_taps taps);
void fc_front_end_set_noise(fc_front_end* front_end, fbmcclip_optional noise_power);
void fc_front_end_set_levels(fc_front_end* front_end, fc_levels levels);

/// Takes up to a frame of samples, or a burst of one frame with its echoes. A frame that is then
/// ready must be taken before the next call.
void fc_front_end_write(fc_front_end* front_end, const fc_complex* samples, size_t count);

/// Once the burst has `ended`, echoes that its end cut off are no longer waited for.
bool fc_front_end_has_frame(const fc_front_end* front_end, bool ended);

/// The levels at which the next frame was sent.
fc_levels fc_front_end_levels(const fc_front_end* front_end);

/// Fills in what is observed of the frame. The caller has set `sent` and its size.
void fc_front_end_take_frame(fc_front_end* front_end, fc_frame* frame);
