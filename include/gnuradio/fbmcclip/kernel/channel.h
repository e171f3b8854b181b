// SPDX-License-Identifier: GPL-3.0-or-later
// A simulated channel: echoes, fixed or fading, and seeded Gaussian noise.
#pragma once

#include <gnuradio/fbmcclip/kernel/link.h>

#ifdef __cplusplus
extern "C" {
#endif

/// Start from fbmcclip_channel_defaults(). docs/blocks.md has the choices and ranges.
typedef struct {
    const char* channel;        ///< The name of a profile, which has unit energy.
    double noise_power;         ///< Of a complex sample.
    fbmcclip_taps channel_taps; ///< Your own taps in place of a profile, used as they are.
    const char* fading;
    int64_t seed;

    // Of a single-frequency network, "sfn-veha" or "sfn-vehb":
    int64_t sites;
    double radius_km;    ///< From a site to a corner of its cell.
    double shadowing_db; ///< The standard deviation.
} fbmcclip_channel_config;

typedef struct fbmcclip_channel fbmcclip_channel;

fbmcclip_channel_config fbmcclip_channel_defaults(void);

/// The link gives the rate at which a profile is sampled. It may be NULL for "awgn" and for your
/// own taps, without fading.
fbmcclip_status fbmcclip_channel_create(const fbmcclip_link* link,
                                        const fbmcclip_channel_config* config,
                                        fbmcclip_channel** channel);
void fbmcclip_channel_destroy(fbmcclip_channel* channel);

/// One sample out for each sample in; `in` and `out` may be the same. The result does not depend
/// on how a stream is cut into calls.
void fbmcclip_channel_execute(fbmcclip_channel* channel,
                              const fbmcclip_complex* in,
                              fbmcclip_complex* out,
                              size_t count);

/// How long one draw of a fading channel lasts: a frame, or a symbol for "stvfs". 0 if it is fixed.
size_t fbmcclip_channel_steady_samples(const fbmcclip_channel* channel);

/// Draws each tap of a fading channel anew, and returns whether the channel fades. Call it before
/// each steady stretch, the first included: until then the taps are at their mean power, and a
/// network has only its center.
bool fbmcclip_channel_fade(fbmcclip_channel* channel);

/// The taps in force, valid until they change.
fbmcclip_taps fbmcclip_channel_taps(const fbmcclip_channel* channel);

/// Changes the settings in mid-stream, without allocating. A new seed counts from the next reset.
fbmcclip_status fbmcclip_channel_configure(fbmcclip_channel* channel,
                                           const fbmcclip_channel_config* config);

/// Ends a burst: its echoes do not reach the next one. Noise and fading carry on.
void fbmcclip_channel_flush(fbmcclip_channel* channel);

/// Ends the burst, and starts noise and fading again from the seed.
void fbmcclip_channel_reset(fbmcclip_channel* channel);

#ifdef __cplusplus
}
#endif
