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

/// Items past the last slot that a code may read and write.
#define FC_CODE_SLACK 32

/// A code for one frame size. It keeps the bits in slots, in the order that suits its vectors.
typedef struct fc_code fc_code;
struct fc_code {
    size_t slots; ///< For the coded bits, and for some after them that pad its vectors.

    /// Which slot is that of a coded or padding bit.
    size_t (*slot_of)(const fc_code* code, size_t bit);

    /// Writes each coded bit to its slot, one a byte.
    void (*encode)(fc_code* code, const uint8_t* bits, uint8_t* slots);

    /// `odds` holds the channel's odds, slot by slot, which are replaced by those of the kind
    /// `soft` unless that is NULL. `bits`, unless NULL, gets the decisions on the information bits.
    /// A code without redundancy has no such function.
    void (*decode)(fc_code* code, float* odds, const fc_feedback* soft, uint8_t* bits);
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
