// SPDX-License-Identifier: GPL-3.0-or-later
// The trellis of the (1, 5/7) code, as its vector decoder sees it.
//
// A codeword is cut into FC_RSC_WINDOWS windows, one to a lane, on every vector path. A row holds
// one step of each window: the systematic LLRs, then the parity LLRs.
#pragma once

#include "coding/code.h"
#include "simd/dispatch.h"

#define FC_RSC_WINDOWS 16
#define FC_RSC_STATES 4

/// LLRs count as no larger than this, where a bit is wrong once in 3e10 times. The decoder works
/// on probabilities, and rsc_loops.c shows that they then stay within a float's range.
#define FC_RSC_MAX_LLR 24.0F

typedef struct {
    size_t rows;
    float* forward;     ///< [rows][FC_RSC_STATES][FC_RSC_WINDOWS]
    uint8_t* decisions; ///< [rows][FC_RSC_WINDOWS]
} fc_rsc_trellis;

/// The BCJR algorithm. Leaves LLRs of the kind `soft` in `llrs`, or scrap if that is NULL.
FC_DECLARE_LOOP(void,
                fc_rsc_decode,
                const fc_rsc_trellis* trellis,
                float* llrs,
                const fc_feedback* soft,
                bool decide);
