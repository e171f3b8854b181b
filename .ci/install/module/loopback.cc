// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/fbmcclip/receiver.h>
#include <gnuradio/fbmcclip/transmitter.h>
#include <gnuradio/top_block.h>

bool returns_its_bits(const char* preset)
{
    using namespace gr;
    const auto link = fbmcclip::link::make(fbmcclip::link::preset(preset));
    std::vector<uint8_t> bits(2 * link->info_bits());
    for (size_t i = 0; i < bits.size(); i++)
        bits[i] = i * i % 7 < 2;

    const auto transmitter = fbmcclip::transmitter::make(link);
    const auto receiver = fbmcclip::receiver::make(link, fbmcclip_receiver_defaults());
    const auto sink = blocks::vector_sink_b::make();
    const auto top = make_top_block("loopback");
    top->connect(blocks::vector_source_b::make(bits), 0, transmitter, 0);
    top->connect(transmitter, 0, receiver, 0);
    top->connect(receiver, 0, sink, 0);
    top->run();
    return sink->data() == bits;
}
