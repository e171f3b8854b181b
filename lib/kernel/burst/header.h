// SPDX-License-Identifier: GPL-3.0-or-later
// A burst's header, and its QPSK points: the code `rsc`, repeated until its symbols are full.
#pragma once

#include "base/pool.h"

#define FC_HEADER_BITS 64
#define FC_HEADER_CODED_BITS (2 * FC_HEADER_BITS + 4)
#define FC_SEQUENCE_NUMBERS 65536
#define FC_MAX_PAYLOAD_SYMBOLS 8191

typedef struct {
    unsigned version;
    unsigned clip_step; ///< Version 1: tenths of a dB above -20 dB.
    unsigned length;    ///< Version 1: of the packet, in bytes.
    unsigned sequence;  ///< Of the first packet.
    unsigned symbols;   ///< Of the payload. In version 1 they follow from the length.

    // From version 2 on:
    unsigned mode;
    unsigned headroom_step; ///< Half dBs above -6 dB; 0 if the sender has no full scale.
    unsigned spare;
} fc_header;

unsigned fc_clip_step(double clip_db);
double fc_header_clip_db(fc_header header);

/// The headroom is the sender's full scale over the RMS of the unclipped signal.
unsigned fc_headroom_step(double headroom);
double fc_header_headroom(fc_header header);

/// The CRC-32 of its fields, which those of the payload continue.
uint32_t fc_header_crc(fc_header header);

typedef struct fc_header_code fc_header_code;

/// For a header of so many points.
fc_header_code* fc_header_code_create(fc_pool* pool, size_t points);

void fc_header_encode(const fc_header_code* code, fc_header header, fc_complex* points);

/// From points of unit gain, each divided by its variance. Returns whether the CRC holds.
bool fc_header_decode(fc_header_code* code, const fc_complex* weighted, fc_header* header);
