// SPDX-License-Identifier: GPL-3.0-or-later
// Frames of air format 2 that are lost, or have any bytes at all though their code's checks hold.
#include "../records.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const fc_burst_format format = [] {
        fbmcclip_link_config config;
        require(fbmcclip_link_preset("radio-ofdm", &config));
        return fc_burst_format_of(
            loopback::make(fbmcclip_link_create, fbmcclip_link_destroy, &config).get());
    }();
    static fc_pool* const pool = fc_pool_create();
    static fc_unpacker* const unpacker = fc_unpacker_create(pool, &format);
    dice source(data, size);
    check_records(format, unpacker, source);
    return 0;
}
