// SPDX-License-Identifier: GPL-3.0-or-later
// Bits to samples: scramble, encode, interleave, map, synthesize and reduce the peaks.
#pragma once

#include <gnuradio/fbmcclip/kernel/link.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct fbmcclip_transmitter fbmcclip_transmitter;

fbmcclip_status fbmcclip_transmitter_create(const fbmcclip_link* link,
                                            fbmcclip_transmitter** transmitter);
void fbmcclip_transmitter_destroy(fbmcclip_transmitter* transmitter);

/// Takes one frame of `info_bits` bits, each the lowest bit of a byte. Returns how many samples it
/// wrote: at most `frame_samples`, and fewer while an SMT chain fills.
size_t fbmcclip_transmitter_execute(fbmcclip_transmitter* transmitter,
                                    const uint8_t* bits,
                                    fbmcclip_complex* samples);

/// Ends the burst. Each call writes up to `frame_samples` of the samples still due, and returns
/// how many. Once it has returned 0, the next frame starts a new burst.
size_t fbmcclip_transmitter_flush(fbmcclip_transmitter* transmitter, fbmcclip_complex* samples);

/// Discards the burst in progress.
void fbmcclip_transmitter_reset(fbmcclip_transmitter* transmitter);

/// These apply from the next frame on. The back-off matters only to predistortion.
fbmcclip_status fbmcclip_transmitter_set_clip_db(fbmcclip_transmitter* transmitter, double clip_db);
fbmcclip_status fbmcclip_transmitter_set_bound(fbmcclip_transmitter* transmitter, double bound);
fbmcclip_status fbmcclip_transmitter_set_input_backoff_db(fbmcclip_transmitter* transmitter,
                                                          double input_backoff_db);

#ifdef __cplusplus
}
#endif
