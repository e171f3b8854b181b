// SPDX-License-Identifier: GPL-3.0-or-later
// The measurements of an EXIT chart: the mutual information between the coded bits and the soft
// bits that each half of the receive loop gives out (Kollár and Horváth 2012, eq. 25 to 27).
//
// Soft bits between the halves never leave the receiver, so this runs the kernels themselves.
#pragma once

#include "link/link.h"

#include <gnuradio/fbmcclip/kernel/channel.h>
#include <gnuradio/fbmcclip/kernel/receiver.h>

#define FC_MAX_DECODINGS 101

typedef struct {
    const fbmcclip_link* link;
    fbmcclip_channel_config channel; ///< Its seed chooses the data and the priors too.
    fbmcclip_receiver_config receiver;
    size_t frames;
    bool (*is_interrupted)(void); ///< Asked before each frame, unless NULL.
} fc_exit_setup;

/// The information, in bits, that goes into the decoder and that comes out of it, as extrinsic.
typedef struct {
    double into_decoder;
    double from_decoder;
} fc_exit_point;

// Made-up LLRs are consistent Gaussians: of this deviation, and of the mean +-deviation^2 / 2.

/// The decoder alone, on made-up LLRs.
fbmcclip_status fc_exit_decoder(const fc_exit_setup* setup, double deviation, fc_exit_point* point);

/// The rest of the loop, at its last pass, when the decoder's answer is made up and stays the same.
fbmcclip_status
fc_exit_detector(const fc_exit_setup* setup, double deviation, fc_exit_point* point);

/// The real loop: a point for each decoding, up to FC_MAX_DECODINGS, and how many there were.
fbmcclip_status
fc_exit_trajectory(const fc_exit_setup* setup, fc_exit_point* points, size_t* count);
