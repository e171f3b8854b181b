// SPDX-License-Identifier: GPL-3.0-or-later
// Equalizes and decodes the header behind a preamble that the tracker has been trained on.
#pragma once

#include "burst/feeder.h"
#include "burst/format.h"
#include "repair/passes.h"

typedef struct fc_header_reader fc_header_reader;

/// NULL if the config's model is.
fc_header_reader* fc_header_reader_create(fc_pool* pool,
                                          const fc_burst_format* format,
                                          const fc_repair_config* config,
                                          const fc_reception* reception);

/// Returns the points that were sent, or NULL if the CRC fails. The reception's levels need only be
/// a guess.
const fc_complex* fc_read_header(fc_header_reader* reader, fc_header* header);
