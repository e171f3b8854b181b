// SPDX-License-Identifier: GPL-3.0-or-later
// The interface of an error-correcting code. A new code is one file, and a line in code.c.
#pragma once

#include "base/pool.h"

/// Which odds of the coded bits a decoder gives back.
typedef enum {
    FC_POSTERIOR,
    FC_EXTRINSIC,
    FC_SURVIVOR, ///< The likeliest path through each trellis, as certain. Needs redundancy.
} fc_feedback;

/// The kinds that a user can choose for BNC.
const char* fc_feedback_name(size_t index);

/// What an iterative decoder is told. Other decoders ignore it.
typedef struct {
    size_t iterations;
    float extrinsic_scale;
} fc_decoding;

/// Bytes that an encoder may write past its last slot.
#define FC_CODE_SLACK 32

/// A code for one frame size. It keeps the bits in the order that suits its vectors, and reads soft
/// bits through a table, so deinterleaving is no step of its own.
typedef struct fc_code fc_code;
struct fc_code {
    size_t slots; ///< In the table: the coded bits, and after them some that pad its vectors.

    /// Which entry of the table is that of a coded or padding bit.
    size_t (*slot_of)(const fc_code* code, size_t bit);

    /// Writes each coded bit to its slot, one a byte.
    void (*encode)(fc_code* code, const uint8_t* bits, uint8_t* slots);

    /// `odds[places[slot]]` holds the channel's odds, which are replaced by those of the kind
    /// `soft` unless that is NULL. `bits`, unless NULL, gets the decisions on the information bits.
    void (*decode)(
        fc_code* code, float* odds, const uint32_t* places, const fc_feedback* soft, uint8_t* bits);
};

typedef struct fc_code_type {
    const char* name;
    bool has_redundancy; ///< Without it, there is nothing to interleave and nothing extrinsic.

    /// 0 if the frame is too short.
    size_t (*info_bits)(size_t coded_bits);
    fc_code* (*create)(fc_pool* pool, size_t coded_bits, fc_decoding decoding);
} fc_code_type;

extern const fc_code_type fc_uncoded, fc_rsc, fc_turbo, fc_turbo_lte;

const char* fc_code_name(size_t index);
const fc_code_type* fc_code_named(const char* name);
