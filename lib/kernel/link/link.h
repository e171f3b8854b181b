// SPDX-License-Identifier: GPL-3.0-or-later
// A validated link, with the configs of its parts.
#pragma once

#include "base/settings.h"
#include "coding/code.h"
#include "model/model.h"

#include <gnuradio/fbmcclip/kernel/link.h>

struct fbmcclip_link {
    fc_pool* pool; ///< NULL for a copy, which lives in the pool of its user.
    fbmcclip_link_config config;

    fc_model_config model;
    fc_code_config code;
    fc_frame_shape frame;
};

#define FC_MAX_FRAME_SIZE 16777216 // Of coded bits, and of samples.

extern const fc_setting fc_link_settings[];
const char* fc_preset_name(size_t index);
bool fc_preset_is_for_bursts(size_t index);

typedef enum {
    FC_NO_PREDISTORTION,
    FC_STATIC_PREDISTORTION,
    FC_DIGITAL_PREDISTORTION
} fc_predistortion;
const char* fc_predistortion_name(size_t index);

typedef enum { FC_VARYING, FC_CONSTANT } fc_rcfbd_schedule;
const char* fc_schedule_name(size_t index);

/// The parts that are made from it point to its lists, so an object keeps a copy in its pool.
fbmcclip_link* fc_link_copy(fc_pool* pool, const fbmcclip_link* link);

/// Fails for NULL.
fbmcclip_status fc_check_link(const fbmcclip_link* link);

/// Refuses a link that would take too much memory, or whose frame holds no data.
fbmcclip_status fc_check_sizes(const fbmcclip_link* link);

/// Samples that the link's reduction works on at a time: a whole symbol in each round.
size_t fc_clipping_size(const fbmcclip_link* link);
