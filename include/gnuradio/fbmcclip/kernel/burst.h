// SPDX-License-Identifier: GPL-3.0-or-later
// A packet modem around the transmit chain and the receive loop. docs/air-format.md describes a
// burst.
#pragma once

#include <gnuradio/fbmcclip/kernel/receiver.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FBMCCLIP_MAX_PACKET_BYTES 65535

typedef struct fbmcclip_burst_transmitter fbmcclip_burst_transmitter;

/// No sample's magnitude exceeds `full_scale`. Without one, the samples keep the scale of
/// fbmcclip_transmitter, which the simulated amplifier and fbmcclip_link_noise_power() expect.
fbmcclip_status fbmcclip_burst_transmitter_create(const fbmcclip_link* link,
                                                  fbmcclip_optional full_scale,
                                                  fbmcclip_burst_transmitter** transmitter);
void fbmcclip_burst_transmitter_destroy(fbmcclip_burst_transmitter* transmitter);

/// The length of the burst for a packet of so many bytes, or why there can be none.
fbmcclip_status fbmcclip_burst_samples(const fbmcclip_link* link, size_t bytes, size_t* samples);

/// Writes a packet's whole burst, with the next sequence number.
fbmcclip_status fbmcclip_burst_transmitter_execute(fbmcclip_burst_transmitter* transmitter,
                                                   const uint8_t* bytes,
                                                   size_t count,
                                                   fbmcclip_complex* samples);

typedef struct {
    const uint8_t* bytes;
    size_t count;
} fbmcclip_bytes;

/// Air format 2 has up to 255 packets in a burst, and a choice of modes.
typedef struct {
    const fbmcclip_bytes* packets;
    size_t count;
    fbmcclip_optional mode; ///< If not given, that of the link's settings.
} fbmcclip_burst;

/// As the two functions above, for any burst. Each packet has a sequence number of its own.
fbmcclip_status
fbmcclip_burst_length(const fbmcclip_link* link, fbmcclip_burst burst, size_t* samples);
fbmcclip_status fbmcclip_burst_transmitter_send(fbmcclip_burst_transmitter* transmitter,
                                                fbmcclip_burst burst,
                                                fbmcclip_complex* samples);

/// The next packet has the sequence number 0.
void fbmcclip_burst_transmitter_reset(fbmcclip_burst_transmitter* transmitter);

/// These apply from the next burst on. The header tells the clipping level, to the nearest 0.1 dB.
/// In air format 2, a burst's mode overrules it.
fbmcclip_status fbmcclip_burst_transmitter_set_full_scale(fbmcclip_burst_transmitter* transmitter,
                                                          fbmcclip_optional full_scale);
fbmcclip_status fbmcclip_burst_transmitter_set_clip_db(fbmcclip_burst_transmitter* transmitter,
                                                       double clip_db);
fbmcclip_status fbmcclip_burst_transmitter_set_bound(fbmcclip_burst_transmitter* transmitter,
                                                     double bound);
fbmcclip_status
fbmcclip_burst_transmitter_set_input_backoff_db(fbmcclip_burst_transmitter* transmitter,
                                                double input_backoff_db);

typedef enum {
    FBMCCLIP_INTACT,
    FBMCCLIP_DAMAGED,        ///< The header's CRC held, and the payload's did not.
    FBMCCLIP_UNKNOWN_VERSION ///< The header's CRC held, and it is of another air format.
} fbmcclip_verdict;

/// A packet that was found. What it points to is valid until the next call to the receiver.
typedef struct {
    const uint8_t* bytes; ///< NULL unless it is intact.
    size_t count;
    const fbmcclip_complex* symbols; ///< The corrected points of its burst's last frame, or NULL.
    int64_t position;                ///< Of its burst's first sample, by the strongest path.
    double snr_db;                   ///< The power on a carrier over the noise there.
    double frequency_offset_hz;      ///< Positive if the burst lies above where it belongs.
    double clock_offset_ppm; ///< Positive if the transmitter's sample clock is the faster one.
    double clip_db;
    uint32_t sequence;
    uint32_t iterations; ///< The most corrections that one of its frames needed.
    fbmcclip_verdict verdict;
    size_t symbol_count;    ///< Up to the link's `frame_points`.
    fbmcclip_optional mode; ///< Air format 2 gives this,
    fbmcclip_optional
        margin_db; ///< and by how much its worst frame was above the mode's threshold.
    fbmcclip_optional evm_percent; ///< Of its worst frame before the repair, if one was decoded.
} fbmcclip_packet;

typedef struct {
    uint64_t seen; ///< Packets behind a good header: the received and the damaged ones.
    uint64_t received;
    uint64_t damaged;
    uint64_t lost; ///< Sequence numbers that were skipped from one of those to the next.
} fbmcclip_burst_counts;

typedef struct fbmcclip_burst_receiver fbmcclip_burst_receiver;

/// As fbmcclip_receiver_defaults(), with the best method that the link allows.
fbmcclip_receiver_config fbmcclip_burst_receiver_defaults(const fbmcclip_link* link);

/// `iterations` is the most that a frame gets. The noise power and the channel are estimated, so
/// the settings must not give them.
fbmcclip_status fbmcclip_burst_receiver_create(const fbmcclip_link* link,
                                               const fbmcclip_receiver_config* config,
                                               fbmcclip_burst_receiver** receiver);
void fbmcclip_burst_receiver_destroy(fbmcclip_burst_receiver* receiver);

/// Takes samples from the front of `*samples`, and moves that and `*count` on. Returns the next
/// packet, or NULL once all are taken and none is due; so call it until then.
const fbmcclip_packet* fbmcclip_burst_receiver_execute(fbmcclip_burst_receiver* receiver,
                                                       const fbmcclip_complex** samples,
                                                       size_t* count);

/// Ends the stream. Returns the packets still due, one a call. Once it has returned NULL, the next
/// sample has the position 0.
const fbmcclip_packet* fbmcclip_burst_receiver_flush(fbmcclip_burst_receiver* receiver);

/// Discards the stream in progress, and clears the counts.
void fbmcclip_burst_receiver_reset(fbmcclip_burst_receiver* receiver);

fbmcclip_burst_counts fbmcclip_burst_receiver_counts(const fbmcclip_burst_receiver* receiver);

/// As fbmcclip_receiver_learned_amplifier(). If the header has told of a full scale, that is an
/// input of 1. Air format 2 learns unless the settings forbid it, or the link names an amplifier.
bool fbmcclip_burst_receiver_learned_amplifier(const fbmcclip_burst_receiver* receiver,
                                               fbmcclip_amplifier_model* model);

/// These apply from the next burst on.
fbmcclip_status fbmcclip_burst_receiver_set_method(fbmcclip_burst_receiver* receiver,
                                                   const char* method);
fbmcclip_status fbmcclip_burst_receiver_set_iterations(fbmcclip_burst_receiver* receiver,
                                                       int64_t iterations);
fbmcclip_status fbmcclip_burst_receiver_set_bound(fbmcclip_burst_receiver* receiver, double bound);
fbmcclip_status fbmcclip_burst_receiver_set_input_backoff_db(fbmcclip_burst_receiver* receiver,
                                                             double input_backoff_db);

#ifdef __cplusplus
}
#endif
