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

/// The settings of an iterative decoder. Other decoders ignore them.
typedef struct {
    size_t iterations;
    float extrinsic_scale;
} fc_decoding;

/// What one decoding is to give. Each part that is NULL saves its work.
typedef struct {
    const fc_feedback* soft; ///< The kind of odds that replace the channel's.
    uint8_t* bits;           ///< The decisions on the information bits.
    bool resumes; ///< Whether the last decoding was of this frame, so that its messages may stay.
    bool is_interim; ///< Whether another will follow, unless this one is done.
} fc_request;

/// Items past the last slot that a code may read and write.
#define FC_CODE_SLACK 32

/// A code for one frame size. It keeps the bits in slots, in the order that suits its vectors.
typedef struct fc_code fc_code;
struct fc_code {
    size_t slots; ///< For the coded bits, and for some after them that pad its vectors.

    /// Which slot is that of a coded or padding bit. A code with a bit interleaver of its own has
    /// no such function and no slots, and works on the planes, fc_plane_stride() apart.
    size_t (*slot_of)(const fc_code* code, size_t bit);

    /// Writes each coded bit to its slot, one a byte.
    void (*encode)(fc_code* code, const uint8_t* bits, uint8_t* slots);

    /// `odds` holds the channel's odds, slot by slot. Returns whether the code's own checks hold,
    /// so that the frame is done. A code without redundancy has no such function.
    bool (*decode)(fc_code* code, float* odds, fc_request request);
};

/// K bits in N, which are interleaved onto points of `label_bits` bits each.
typedef struct {
    const struct fc_code_type* type;
    size_t info_bits, coded_bits;
    size_t label_bits;
    uint64_t interleaver_seed;
    double rate; ///< For a code that has many.
} fc_code_config;

static inline size_t fc_code_points(const fc_code_config* config)
{
    return config->coded_bits / fc_divisor(config->label_bits);
}

typedef struct fc_code_type {
    const char* name;
    bool has_redundancy; ///< Without it, there is nothing to interleave and nothing extrinsic.

    /// From the config's other members; 0 if the frame is too short.
    size_t (*info_bits)(const fc_code_config* config);
    fc_code* (*create)(fc_pool* pool, const fc_code_config* config, fc_decoding decoding);

    bool has_checks; ///< Whether `decode` can ever return true.
    double rate;     ///< Its only one, or its default.

    /// Refuses a rate that it cannot give in this frame. NULL if it has only one.
    fbmcclip_status (*check_rate)(const fc_code_config* config);

    /// For a code that is made for a repair, the one that a linear link would take in its place.
    const struct fc_code_type* when_linear;
} fc_code_type;

extern const fc_code_type fc_uncoded, fc_rsc, fc_turbo, fc_turbo_lte, fc_ldpc, fc_ldpc_matched;

const char* fc_code_name(size_t index);
const fc_code_type* fc_code_named(const char* name);
