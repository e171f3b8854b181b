// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks and the measurements ask of a receiver, beyond its public functions.
#pragma once

#include "link/receiver_settings.h"

/// As fbmcclip_receiver_create(). The probe runs in place of the decoder, unless it is empty.
fbmcclip_status fc_receiver_create(const fbmcclip_link* link,
                                   const fbmcclip_receiver_config* config,
                                   fc_decoder_probe probe,
                                   fbmcclip_receiver** receiver);

/// On a link that has an amplifier, replaces that from the next frame on. It does not allocate.
/// Both have memory, or neither. Not for a receiver that learns.
void fc_receiver_set_amplifier(fbmcclip_receiver* receiver, const fc_amplifier_config* amplifier);

/// For each carrier, the variance that the demapper last assumed in the frame just delivered. It is
/// the mean over the frame's symbols, and at most FC_MAX_POWER.
void fc_receiver_variances(const fbmcclip_receiver* receiver, float* variances);

/// The channel at the start of that frame. It is valid until the receiver is next called.
fbmcclip_taps fc_receiver_taps(const fbmcclip_receiver* receiver);
