// SPDX-License-Identifier: GPL-3.0-or-later
// From a stream of samples to equalized frames, each with its noise and interference.
#pragma once

#include "receiver/frame.h"

#include <gnuradio/fbmcclip/kernel/receiver.h>

typedef struct fc_front_end fc_front_end;

/// The most taps that a channel may have: as many as the transform has bins.
size_t fc_most_taps(const fbmcclip_link* link);

/// How many symbols on each side can reach into a symbol's window, through the longest channel.
size_t fc_echo_reach(const fbmcclip_link* link);

/// Of `config` it takes the equalizer and the timing. The channel starts as a single tap of 1, and
/// the noise power as unknown. The channels of the last `kept_frames` frames are kept.
fc_front_end* fc_front_end_create(fc_pool* pool,
                                  const fbmcclip_link* link,
                                  const fbmcclip_receiver_config* config,
                                  size_t kept_frames);
void fc_front_end_reset(fc_front_end* front_end);

/// Samples that the equalizer reads before a frame, and after it.
size_t fc_front_end_margin(const fc_front_end* front_end);

/// Drops its samples. Those written next start with the margin before this symbol, which is neither
/// 0 nor before that of the last setting. Set the channel again before them.
void fc_front_end_seek(fc_front_end* front_end, uint64_t symbol);

/// What it multiplies the samples by, to undo the amplifier's mean phase.
fc_complex fc_front_end_turn(fc_front_end* front_end, fc_levels levels);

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

/// Fills in what is observed of the frame. The caller has set `sent`.
void fc_front_end_take_frame(fc_front_end* front_end, fc_frame* frame);

/// The channel that a symbol of a kept frame met.
fbmcclip_taps fc_front_end_taps(const fc_front_end* front_end, uint64_t symbol);

/// Tells another front end the channel and the noise of a kept frame, so that it can observe it.
/// Frames come in their order.
void fc_front_end_share(const fc_front_end* front_end, const fc_frame* frame, fc_front_end* other);

/// What would have been observed of a kept frame, without noise, had these samples been sent. They
/// start with the frame, and fc_echo_reach() symbols lie before and after it.
void fc_front_end_observe(fc_front_end* front_end,
                          const fc_frame* frame,
                          const fc_complex* samples,
                          fc_complex* points);
