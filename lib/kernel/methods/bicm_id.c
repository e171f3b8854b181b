// SPDX-License-Identifier: GPL-3.0-or-later
// Bit-interleaved coded modulation with iterative decoding: the demapper learns from the decoder,
// and the distortion stays noise. It pays with labelings other than Gray's.
#include "receiver/method.h"

const fc_method fc_bicm_id = {
    .name = "bicm-id",
    .uses_priors = true,
    .guess = fc_guess_from_extrinsics,
};
