// SPDX-License-Identifier: GPL-3.0-or-later
// Samples to bits: equalize, demap, decode, and repair the clipping in a loop.
#pragma once

#include <gnuradio/fbmcclip/kernel/link.h>

#ifdef __cplusplus
extern "C" {
#endif

/// Start from fbmcclip_receiver_defaults(). docs/receiver.md has the choices and ranges.
typedef struct {
    const char* method;
    int64_t iterations;            ///< Corrections; a frame is decoded once more than this.
    fbmcclip_optional noise_power; ///< Of a complex sample. Estimated for each frame if not given.
    fbmcclip_taps channel_taps;    ///< None means a single tap of 1.
    const char* equalizer;
    const char* demapping;
    const char* feedback;
    double tolerance; ///< Stop early once the guess settles to within this; 0 never stops.
    const char* shrinkage;
    int64_t training_frames;    ///< Frames of zero bits that start each burst, for imi-centroid.
    int64_t decoder_iterations; ///< In each decoding; an LDPC frame's last may take 8 times that.
    double extrinsic_scale;     ///< What a turbo code's halves scale their word to each other by.
    const char* timing;
    const char* variance;
    const char* interference;
    int64_t threads; ///< Above 1, that many more decode, and each adds two frames of latency.

    /// 1 to fit the sender's amplifier from the frames, and to repair with that in place of the
    /// link's. 0 not to, as in this receiver if it is not given.
    fbmcclip_optional learn_amplifier;
} fbmcclip_receiver_config;

typedef struct fbmcclip_receiver fbmcclip_receiver;

fbmcclip_receiver_config fbmcclip_receiver_defaults(void);

fbmcclip_status fbmcclip_receiver_create(const fbmcclip_link* link,
                                         const fbmcclip_receiver_config* config,
                                         fbmcclip_receiver** receiver);
void fbmcclip_receiver_destroy(fbmcclip_receiver* receiver);

/// Takes any number of samples; the first of a burst is the first of its first frame. Returns how
/// many frames it finished, at most count / frame_samples rounded up. Each adds `info_bits` bits,
/// one a byte, to `bits`, and `frame_points` corrected symbols to `symbols` unless that is NULL.
size_t fbmcclip_receiver_execute(fbmcclip_receiver* receiver,
                                 const fbmcclip_complex* samples,
                                 size_t count,
                                 uint8_t* bits,
                                 fbmcclip_complex* symbols);

/// Ends the burst. Each call delivers one of the frames still due and returns 1; a frame whose
/// samples are not all there is dropped. Once it has returned 0, the next sample starts a new
/// burst.
size_t
fbmcclip_receiver_flush(fbmcclip_receiver* receiver, uint8_t* bits, fbmcclip_complex* symbols);

/// Discards the burst in progress. What the setters were told last stays in force.
void fbmcclip_receiver_reset(fbmcclip_receiver* receiver);

/// These two apply from the symbol period that the next sample belongs to. No setter allocates.
fbmcclip_status fbmcclip_receiver_set_channel_taps(fbmcclip_receiver* receiver, fbmcclip_taps taps);
fbmcclip_status fbmcclip_receiver_set_noise_power(fbmcclip_receiver* receiver,
                                                  fbmcclip_optional noise_power);

/// Call these just before the first sample of the first frame that was sent with the new value.
fbmcclip_status fbmcclip_receiver_set_clip_db(fbmcclip_receiver* receiver, double clip_db);
fbmcclip_status fbmcclip_receiver_set_bound(fbmcclip_receiver* receiver, double bound);
fbmcclip_status fbmcclip_receiver_set_input_backoff_db(fbmcclip_receiver* receiver,
                                                       double input_backoff_db);

/// These two apply to every frame whose decoding has not begun.
fbmcclip_status fbmcclip_receiver_set_method(fbmcclip_receiver* receiver, const char* method);
fbmcclip_status fbmcclip_receiver_set_iterations(fbmcclip_receiver* receiver, int64_t iterations);

/// With `learn_amplifier`, writes the amplifier's static curve as it is known so far, and returns
/// true. Returns false while it seems linear. An input of 1 lies `input_backoff_db` above the RMS
/// of the unclipped signal. What was learned outlasts a flush and a reset.
bool fbmcclip_receiver_learned_amplifier(const fbmcclip_receiver* receiver,
                                         fbmcclip_amplifier_model* model);

#ifdef __cplusplus
}
#endif
