// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/carrier_map.h"

fc_carrier_map* fc_carrier_map_create(fc_pool* pool, const fbmcclip_link* link, size_t size)
{
    fc_run* runs = FC_NEW(pool, fc_run, link->carriers);
    if (!runs)
        return NULL;
    size_t count = 0;
    for (size_t carrier = 0; carrier < link->carriers; carrier++) {
        const size_t bin = fc_wrap(link->bins[carrier], size);
        if (count == 0 || bin != runs[count - 1].bin + runs[count - 1].length)
            runs[count++] = (fc_run){ carrier, bin, 0 };
        runs[count - 1].length++;
    }
    const fc_carrier_map map = { runs, count };
    return FC_KEEP(pool, map);
}
