// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link.h"
#include "repair/passes.h"

#include <gnuradio/fbmcclip/kernel/receiver.h>

extern const fc_setting fc_receiver_settings[];

/// Checks the settings against the link, as fc_settings_check() does and more.
fbmcclip_status fc_receiver_check(const fbmcclip_link* link, fbmcclip_receiver_config* config);

/// Of settings that passed that check: fails, with what to take instead, where they are known to
/// make more errors than the defaults with `plain`.
fbmcclip_status fc_receiver_advice(const fbmcclip_link* link,
                                   const fbmcclip_receiver_config* config);

/// A receiver with another default gives the setting a value before it is checked.
bool fc_learns_amplifier(const fbmcclip_receiver_config* config);

/// The link's model as the receiver starts with it. One that learns ignores the link's amplifier.
fc_model_config fc_receiver_model(const fbmcclip_link* link,
                                  const fbmcclip_receiver_config* config);

fc_decoding fc_decoding_of(const fbmcclip_receiver_config* config);

/// The loop's settings, on a model of the link.
fc_repair_config fc_repair_config_of(const fbmcclip_link* link,
                                     const fbmcclip_receiver_config* config,
                                     const fc_model* model);

/// All the passes over a frame.
fc_passes fc_passes_of(const fbmcclip_receiver_config* config);

// For the setters of both receivers:
fbmcclip_status
fc_passes_set_method(fc_passes* passes, const fbmcclip_link* link, const char* method);
fbmcclip_status fc_check_learning_method(const fbmcclip_link* link, const char* method);
fbmcclip_status fc_passes_set_iterations(fc_passes* passes, int64_t iterations);
