// SPDX-License-Identifier: GPL-3.0-or-later
// Sends clipped SMT through echoes and noise with the C API alone, and counts the bit errors
// without and with Bussgang noise cancellation.
//
//     cc link_without_gnuradio.c -lfbmcclip-kernel
#include <gnuradio/fbmcclip/kernel/channel.h>
#include <gnuradio/fbmcclip/kernel/receiver.h>
#include <gnuradio/fbmcclip/kernel/transmitter.h>

#include <stdio.h>
#include <stdlib.h>

enum { FRAMES = 40 };
static const double EBN0_DB = 10;

static void check(fbmcclip_status status)
{
    if (status.code != FBMCCLIP_OK) {
        (void)fprintf(stderr, "%s\n", status.message);
        exit(EXIT_FAILURE);
    }
}

static void* allocate(size_t count, size_t size)
{
    void* memory = calloc(count, size);
    if (!memory)
        check((fbmcclip_status){ FBMCCLIP_NO_MEMORY, "not enough memory" });
    return memory;
}

/// Returns the number of samples.
static size_t transmit(const fbmcclip_link* link, const uint8_t* bits, fbmcclip_complex* samples)
{
    fbmcclip_transmitter* transmitter = NULL;
    check(fbmcclip_transmitter_create(link, &transmitter));
    size_t count = 0;
    for (size_t frame = 0; frame < FRAMES; frame++) {
        const uint8_t* frame_bits = bits + frame * fbmcclip_link_info_bits(link);
        count += fbmcclip_transmitter_execute(transmitter, frame_bits, samples + count);
    }
    for (size_t more = 1; more > 0; count += more)
        more = fbmcclip_transmitter_flush(transmitter, samples + count);
    fbmcclip_transmitter_destroy(transmitter);
    return count;
}

static void receive(const fbmcclip_link* link,
                    const fbmcclip_receiver_config* config,
                    const fbmcclip_complex* samples,
                    size_t count,
                    uint8_t* bits)
{
    fbmcclip_receiver* receiver = NULL;
    check(fbmcclip_receiver_create(link, config, &receiver));
    size_t frames = fbmcclip_receiver_execute(receiver, samples, count, bits, NULL);
    while (fbmcclip_receiver_flush(receiver, bits + frames * fbmcclip_link_info_bits(link), NULL))
        frames++;
    fbmcclip_receiver_destroy(receiver);
}

int main(void)
{
    fbmcclip_link_config settings;
    fbmcclip_link* link = NULL;
    check(fbmcclip_link_preset("bnc-smt", &settings));
    settings.clip_db = 1;
    check(fbmcclip_link_create(&settings, &link));

    const size_t bit_count = FRAMES * fbmcclip_link_info_bits(link);
    uint8_t* sent = allocate(bit_count, 1);
    uint8_t* received = allocate(bit_count, 1);
    fbmcclip_complex* samples =
        allocate(FRAMES * fbmcclip_link_frame_samples(link) + fbmcclip_link_tail_samples(link),
                 sizeof *samples);
    for (size_t i = 0; i < bit_count; i++)
        sent[i] = (uint8_t)(i * i / 1009 % 2);
    const size_t sample_count = transmit(link, sent, samples);

    fbmcclip_channel_config air = fbmcclip_channel_defaults();
    fbmcclip_channel* channel = NULL;
    air.channel = "802.22-b";
    check(fbmcclip_link_noise_power(link, EBN0_DB, &air.noise_power));
    check(fbmcclip_channel_create(link, &air, &channel));
    fbmcclip_channel_execute(channel, samples, samples, sample_count);

    fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
    config.channel_taps = fbmcclip_channel_taps(channel);
    config.noise_power = (fbmcclip_optional){ true, air.noise_power };
    const char* methods[] = { "plain", "bnc" };
    size_t errors[] = { 0, 0 };
    for (size_t method = 0; method < 2; method++) {
        config.method = methods[method];
        receive(link, &config, samples, sample_count, received);
        for (size_t i = 0; i < bit_count; i++)
            errors[method] += sent[i] != received[i];
        printf("%-5s %5zu errors in %zu bits\n", config.method, errors[method], bit_count);
    }

    fbmcclip_channel_destroy(channel);
    fbmcclip_link_destroy(link);
    free(samples);
    free(received);
    free(sent);
    return errors[1] < errors[0] ? EXIT_SUCCESS : EXIT_FAILURE;
}
