// SPDX-License-Identifier: GPL-3.0-or-later
// The modes of air format 2. Each stands for four settings of a link.
#pragma once

#include "link/link.h"

#define FC_MODES 14

typedef struct {
    const char* constellation;
    size_t label_bits;
    const char* code;
    double code_rate;
    double clip_db;
    double threshold_db; ///< The SNR at which `receiver` loses a tenth of the frames, in AWGN.
} fc_mode;

/// By rising rate.
extern const fc_mode fc_modes[FC_MODES];

fbmcclip_status fc_check_mode(double mode);

fbmcclip_link_config fc_settings_in_mode(fbmcclip_link_config config, size_t mode);

/// The mode that has these settings, or FC_MODES if none has.
size_t fc_mode_of(const fbmcclip_link_config* config);
