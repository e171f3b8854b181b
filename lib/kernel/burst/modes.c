// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/modes.h"

#include <math.h>
#include <string.h>

// docs/modem.md says how they were chosen.
const fc_mode fc_modes[FC_MODES] = {
    { "qpsk", 2, "ldpc", 1.0 / 5, -4, -3.6 },
    { "qpsk", 2, "ldpc", 1.0 / 3, -3, -0.9 },
    { "qpsk", 2, "ldpc", 1.0 / 2, -1, 1.4 },
    { "qpsk", 2, "ldpc", 2.0 / 3, -1, 3.5 },
    { "16qam", 4, "ldpc", 7.0 / 16, 0, 5.2 },
    { "16qam", 4, "ldpc-matched", 9.0 / 16, 1, 7.4 },
    { "16qam", 4, "ldpc-matched", 7.0 / 10, 2, 9.6 },
    { "16qam", 4, "ldpc-matched", 5.0 / 6, 1, 11.9 },
    { "64qam", 6, "ldpc-matched", 2.0 / 3, 3, 13.8 },
    { "64qam", 6, "ldpc-matched", 7.0 / 9, 3, 16.1 },
    { "256qam", 8, "ldpc-matched", 2.0 / 3, 4, 18.3 },
    { "256qam", 8, "ldpc-matched", 3.0 / 4, 4, 20.5 },
    { "256qam", 8, "ldpc-matched", 13.0 / 16, 5, 21.8 },
    { "1024qam", 10, "ldpc-matched", 7.0 / 10, 5, 23.8 },
};

fbmcclip_status fc_check_mode(double mode)
{
    if (mode >= 0 && mode < FC_MODES && mode == floor(mode))
        return fc_ok();
    return fc_invalid("mode must be a whole number from 0 to %d, not %g", FC_MODES - 1, mode);
}

fbmcclip_link_config fc_settings_in_mode(fbmcclip_link_config config, size_t mode)
{
    const fc_mode* own = &fc_modes[mode];
    config.constellation = (fbmcclip_constellation){ .name = own->constellation };
    config.code = own->code;
    config.code_rate = (fbmcclip_optional){ true, own->code_rate };
    config.clip_db = own->clip_db;
    return config;
}

static bool has_settings(const fc_mode* mode, const fbmcclip_link_config* config)
{
    const char* constellation = config->constellation.name;
    return constellation && strcmp(constellation, mode->constellation) == 0 &&
           strcmp(config->code, mode->code) == 0 && config->code_rate.given &&
           fabs(config->code_rate.value - mode->code_rate) < 0.005 && // So 0.33 passes for 1/3.
           config->clip_db == mode->clip_db;
}

size_t fc_mode_of(const fbmcclip_link_config* config)
{
    size_t mode = 0;
    while (mode < FC_MODES && !has_settings(&fc_modes[mode], config))
        mode++;
    return mode;
}
