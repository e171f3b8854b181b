// SPDX-License-Identifier: GPL-3.0-or-later
// From the bits of a frame in one mode to all its points, the pilots among them.
#pragma once

#include "burst/format.h"

typedef struct fc_frame_mapper fc_frame_mapper;

fc_frame_mapper* fc_frame_mapper_create(fc_pool* pool,
                                        const fc_burst_format* format,
                                        size_t mode,
                                        const fc_constellation* constellation,
                                        const fc_pilots* pilots);

/// The codes for frames of 1 symbol, of 2, and so on. Only those that a burst can have are set.
const fc_code_config* fc_frame_codes(const fc_frame_mapper* mapper);

/// Clears the bits beyond the last whole byte first.
void fc_map_frame(fc_frame_mapper* mapper, fc_burst_frame frame, uint8_t* bits, fc_complex* points);
