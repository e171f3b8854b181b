// SPDX-License-Identifier: GPL-3.0-or-later
// A simulated channel: echoes, fixed or fading, seeded Gaussian noise, and two cheap radios.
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

    // Of two radios, and their motion. Each is off at 0, or if it is not given.
    double doppler_hz; ///< The largest shift in Jakes' spectrum, with which each path fades.
    double frequency_offset_hz;
    double clock_offset_ppm; ///< Positive for a fast sender. See fbmcclip_channel_resample().
    double phase_noise_deg;  ///< RMS, of a synthesizer with a loop bandwidth of 10 kHz.
    double linewidth_hz;
    fbmcclip_optional iq_image_db; ///< At each end.
    fbmcclip_optional dc_db;       ///< Over `reference_power`.
    fbmcclip_optional tone_db;     ///< The same.
    double tone_hz;
    int64_t sample_bits;
    fbmcclip_optional reference_power; ///< Of the input. If not given, what the link sends.
} fbmcclip_channel_config;

typedef struct fbmcclip_channel fbmcclip_channel;

fbmcclip_channel_config fbmcclip_channel_defaults(void);

/// The link gives the rate at which a profile is sampled. It may be NULL for "awgn" and for your
/// own taps, without fading, phase noise and settings in Hz.
fbmcclip_status fbmcclip_channel_create(const fbmcclip_link* link,
                                        const fbmcclip_channel_config* config,
                                        fbmcclip_channel** channel);
void fbmcclip_channel_destroy(fbmcclip_channel* channel);

/// One sample out for each sample in; `in` and `out` may be the same. The result does not depend
/// on how a stream is cut into calls. It leaves out `clock_offset_ppm`, which would change the
/// number of samples.
void fbmcclip_channel_execute(fbmcclip_channel* channel,
                              const fbmcclip_complex* in,
                              fbmcclip_complex* out,
                              size_t count);

/// In its place, with the clock offset too. Returns the samples written, for which `out` needs the
/// room that fbmcclip_channel_output_count() gives, apart from `in`. From the first clock offset to
/// the end of the burst, it holds back 48 samples.
size_t fbmcclip_channel_resample(fbmcclip_channel* channel,
                                 const fbmcclip_complex* in,
                                 size_t count,
                                 fbmcclip_complex* out);

/// Writes the samples that were held back, returns their number, and flushes.
size_t fbmcclip_channel_drain(fbmcclip_channel* channel, fbmcclip_complex* out);

/// The samples that resampling `count` more, up to 2^40, and then draining would write together.
uint64_t fbmcclip_channel_output_count(const fbmcclip_channel* channel, uint64_t count);

/// How long one draw of a fading channel lasts: a frame, or a symbol for "stvfs". 0 if it is fixed.
size_t fbmcclip_channel_steady_samples(const fbmcclip_channel* channel);

/// Draws each tap of a fading channel anew, and returns whether the channel fades. Call it before
/// each steady stretch, the first included: until then the taps are at their mean power, and a
/// network has only its center.
bool fbmcclip_channel_fade(fbmcclip_channel* channel);

/// The taps in force, valid until they change. Under `doppler_hz` they are those at mean power.
fbmcclip_taps fbmcclip_channel_taps(const fbmcclip_channel* channel);

/// Changes the settings in mid-stream, with no jump of the phase. A new seed counts from the next
/// reset. It allocates only where a setting needs `reference_power` and that is not given.
fbmcclip_status fbmcclip_channel_configure(fbmcclip_channel* channel,
                                           const fbmcclip_channel_config* config);

/// Ends a burst: its echoes do not reach the next one. Noise, fading and phases carry on.
void fbmcclip_channel_flush(fbmcclip_channel* channel);

/// Ends the burst, and starts noise and fading again from the seed.
void fbmcclip_channel_reset(fbmcclip_channel* channel);

#ifdef __cplusplus
}
#endif
