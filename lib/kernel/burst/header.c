// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/header.h"

#include "burst/bytes.h"
#include "coding/decoder.h"
#include "coding/encoder.h"
#include "dsp/random.h"

#include <math.h>

enum {
    BYTES = FC_HEADER_BITS / 8,
    FIELD_BYTES = 6, ///< The rest is the low half of their CRC.
};

static const double LOWEST_CLIP_DB = -20, LOWEST_HEADROOM_DB = -6;

struct fc_header_code {
    size_t axes;  ///< Two for each point.
    float* zeros; ///< What each axis carries for a bit 0: the level, with a random sign.
    fc_encoder* encoder;
    fc_decoder* decoder;
};

unsigned fc_clip_step(double clip_db) { return (unsigned)lround(10 * (clip_db - LOWEST_CLIP_DB)); }

double fc_header_clip_db(fc_header header) { return (header.clip_step + 10 * LOWEST_CLIP_DB) / 10; }

unsigned fc_headroom_step(double headroom)
{
    return (unsigned)lround(fmin(fmax(2 * (20 * log10(headroom) - LOWEST_HEADROOM_DB), 1), 31));
}

double fc_header_headroom(fc_header header)
{
    return pow(10, (header.headroom_step / 2.0 + LOWEST_HEADROOM_DB) / 20);
}

// All versions have the version first and the sequence number last, and 26 bits in between.
static uint32_t pack(fc_header header, uint8_t* bytes)
{
    const uint32_t own = header.version == 1 ? header.clip_step << 16 | header.length
                                             : header.mode << 22 | header.symbols << 9 |
                                                   header.headroom_step << 4 | header.spare;
    fc_write_number(header.version << 26 | own, bytes, 4);
    fc_write_number(header.sequence, bytes + 4, 2);
    const uint32_t crc = fc_crc32(0, bytes, FIELD_BYTES);
    fc_write_number(crc, bytes + FIELD_BYTES, BYTES - FIELD_BYTES);
    return crc;
}

static bool unpack(const uint8_t* bytes, fc_header* header)
{
    const uint32_t fields = (uint32_t)fc_read_number(bytes, 4);
    *header = (fc_header){ fields >> 26, .sequence = (unsigned)fc_read_number(bytes + 4, 2) };
    if (header->version == 1) {
        header->clip_step = fields >> 16 & 0x3ff;
        header->length = fields & 0xffff;
    } else {
        header->mode = fields >> 22 & 0xf;
        header->symbols = fields >> 9 & FC_MAX_PAYLOAD_SYMBOLS;
        header->headroom_step = fields >> 4 & 0x1f;
        header->spare = fields & 0xf;
    }
    return (uint16_t)fc_header_crc(*header) ==
           fc_read_number(bytes + FIELD_BYTES, BYTES - FIELD_BYTES);
}

uint32_t fc_header_crc(fc_header header)
{
    uint8_t bytes[BYTES];
    return pack(header, bytes);
}

fc_header_code* fc_header_code_create(fc_pool* pool, size_t points)
{
    const fc_code_config config = {
        &fc_rsc, FC_HEADER_BITS, FC_HEADER_CODED_BITS, .label_bits = 2, .interleaver_seed = 1
    };
    const size_t axes = 2 * points;
    const fc_header_code code = { axes,
                                  FC_NEW(pool, float, axes),
                                  fc_encoder_create(pool, &config),
                                  fc_decoder_create(pool, &config, (fc_decoding){ 0 }) };
    if (fc_pool_failed(pool))
        return NULL;
    uint64_t state = 0;
    for (size_t i = 0; i < axes; i++)
        code.zeros[i] = fc_random_qpsk_axis(&state);
    return FC_KEEP(pool, code);
}

void fc_header_encode(const fc_header_code* code, fc_header header, fc_complex* points)
{
    uint8_t bytes[BYTES], bits[FC_HEADER_BITS], coded[FC_HEADER_CODED_BITS];
    pack(header, bytes);
    fc_bits_of_bytes(bytes, bits, BYTES);
    fc_encoder_execute(code->encoder, bits, coded);
    for (size_t i = 0; i < code->axes; i++)
        ((float*)points)[i] = code->zeros[i] * (float)(1 - 2 * coded[i % FC_HEADER_CODED_BITS]);
}

bool fc_header_decode(fc_header_code* code, const fc_complex* weighted, fc_header* header)
{
    float llrs[FC_HEADER_CODED_BITS] = { 0 };
    for (size_t i = 0; i < code->axes; i++)
        llrs[i % FC_HEADER_CODED_BITS] -= 4 * code->zeros[i] * ((const float*)weighted)[i];

    uint8_t bytes[BYTES], bits[FC_HEADER_BITS];
    fc_decoder_execute(code->decoder, llrs, FC_POSTERIOR, NULL, bits);
    fc_bytes_of_bits(bits, bytes, BYTES);
    return unpack(bytes, header);
}
