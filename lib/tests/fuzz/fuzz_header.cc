// SPDX-License-Identifier: GPL-3.0-or-later
// Headers with a good CRC and any fields, which noise alone would hardly ever make.
#include "../shortcuts.h"
#include "bursts.h"

extern "C" {
#include "burst/header.h"
#include "waveform/synthesizer.h"
}

using namespace loopback;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    dice source(data, size);
    modem& ends = modem::chosen_by(source);
    const fbmcclip_link* link = ends.link;
    const fc_header header{ source.one_in(8) ? source.any<uint8_t>() % 64U : ends.format.version,
                            source.any<uint16_t>() % 1024U,
                            static_cast<unsigned>(source.size(0, 65535)),
                            source.any<uint16_t>(),
                            static_cast<unsigned>(source.size(0, FC_MAX_PAYLOAD_SYMBOLS)),
                            source.any<uint8_t>() % 16U,
                            source.any<uint8_t>() % 32U,
                            source.any<uint8_t>() % 16U };

    const std::unique_ptr<fc_pool, void (*)(fc_pool*)> pool(fc_pool_create(), fc_pool_destroy);
    samples points(ends.format.header.symbols * link->frame.carriers);
    fc_header_encode(
        fc_header_code_create(pool.get(), ends.format.header.points), header, points.data());
    fc_synthesizer synthesizer =
        fc_synthesizer_create(pool.get(), fc_waveform_create(pool.get(), &link->model.waveform));

    samples stream = ends.burst(source); // Its preamble and its payload stay.
    for (size_t i = 0; i < ends.format.header.symbols + link->frame.tail / link->frame.period;
         i++) {
        const size_t at = i * link->frame.carriers;
        std::copy_n(fc_synthesizer_step(&synthesizer, at < points.size() ? &points[at] : nullptr),
                    link->frame.period,
                    &stream[ends.format.preamble.lead + 2 * ends.format.preamble.chirp +
                            i * link->frame.period]);
    }
    ends.hear(stream, source);
    return 0;
}
