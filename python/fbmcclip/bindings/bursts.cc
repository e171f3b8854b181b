// SPDX-License-Identifier: GPL-3.0-or-later
// The packet modem.
#include "bindings.h"

#include <gnuradio/fbmcclip/burst_padder.h>
#include <gnuradio/fbmcclip/burst_receiver.h>
#include <gnuradio/fbmcclip/burst_transmitter.h>

namespace gr::fbmcclip::python
{

namespace
{

void bind_transmitter(py::module_& module)
{
    const auto counts = [](const burst_transmitter& self) {
        const auto now = self.counts();
        return py::dict("queued"_a = now.queued, "sent"_a = now.sent, "refused"_a = now.refused);
    };
    const auto make = [](const link::sptr& link,
                         std::optional<double> full_scale,
                         int64_t gap_samples,
                         const std::string& length_tag_key,
                         std::optional<int64_t> mode,
                         int64_t shared_symbols,
                         std::optional<double> queue_seconds) {
        burst_transmitter::sptr block =
            burst_transmitter::make(link, full_scale, gap_samples, length_tag_key);
        block->set_mode(mode);
        block->set_shared_symbols(shared_symbols);
        block->set_queue_seconds(queue_seconds);
        return block;
    };
    block_class<burst_transmitter>(
        module,
        "burst_transmitter",
        "PDUs of bytes in at the port pdus, and tagged bursts out.\nNo sample exceeds "
        "full_scale; None keeps the scale of transmitter, for sspa and channel.\nIn air format "
        "2, a PDU's metadata may overrule mode, and waiting packets share a burst of up to "
        "shared_symbols.\nA packet is refused while those that wait would take queue_seconds to "
        "send.")
        .constructor(make,
                     "link"_a,
                     py::kw_only(),
                     "full_scale"_a = 1.0,
                     "gap_samples"_a = 0,
                     "length_tag_key"_a = "packet_len",
                     "mode"_a = py::none(),
                     "shared_symbols"_a = burst_transmitter::DEFAULT_SHARED_SYMBOLS,
                     "queue_seconds"_a = py::none())
        .setter("queue_seconds", &burst_transmitter::set_queue_seconds)
        .setter("mode", &burst_transmitter::set_mode)
        .setter("shared_symbols", &burst_transmitter::set_shared_symbols)
        .setter("full_scale", &burst_transmitter::set_full_scale)
        .setter("gap_samples", &burst_transmitter::set_gap_samples)
        .def("counts", counts, "Packets that are queued, sent and refused.");
}

void bind_receiver(py::module_& module)
{
    const auto make = [](const py::object& given,
                         const py::object& method,
                         const py::object& iterations,
                         const py::kwargs& others) {
        const link::sptr link = to_link(given);
        fbmcclip_receiver_config config = fbmcclip_burst_receiver_defaults(kernel_of(link));
        config_editor editor(fc_receiver_settings, &config);
        editor.set_over_link(given,
                             py::dict("method"_a = method, "iterations"_a = iterations, **others));
        return burst_receiver::make(link, config);
    };
    const auto counts = [](const burst_receiver& self) {
        const fbmcclip_burst_counts now = self.counts();
        return py::dict("seen"_a = now.seen,
                        "received"_a = now.received,
                        "damaged"_a = now.damaged,
                        "lost"_a = now.lost);
    };
    const std::string iterations = shown(fbmcclip_burst_receiver_defaults(nullptr).iterations);
    block_class<burst_receiver>(
        module,
        "burst_receiver",
        "Finds bursts in a stream, and gives each intact packet at the port pdus.\nA method of "
        "None "
        "is gamp, or bnc where the link does not allow that. iterations is the most that a frame "
        "gets; its default is 8 in air format 2.\nOther keywords are those of receiver, less what "
        "the preamble tells.")
        .constructor(make,
                     "link"_a,
                     "method"_a = py::none(),
                     py::arg_v("iterations", py::none(), iterations.c_str()))
        .setter("method", &burst_receiver::set_method)
        .setter("iterations", &burst_receiver::set_iterations)
        .def("learned_amplifier", learned_amplifier<burst_receiver>, LEARNED_AMPLIFIER_HELP)
        .def("counts", counts, "Packets that were seen, received, damaged and lost.");
}

void bind_padder(py::module_& module)
{
    block_class<burst_padder>(
        module,
        "burst_padder",
        "Tagged bursts in, and a steady stream out, for a radio: zeros fill the time between "
        "bursts.\nWhen the input ends, zeros follow until the last burst is due to have left, and "
        "then flush_samples more.")
        .constructor(&burst_padder::make,
                     "sample_rate"_a,
                     py::kw_only(),
                     "flush_samples"_a = burst_padder::DEFAULT_FLUSH_SAMPLES,
                     "length_tag_key"_a = "packet_len");
}

py::list modes()
{
    py::list all;
    for (const fc_mode& mode : fc_modes)
        all.append(py::dict("constellation"_a = mode.constellation,
                            "code"_a = mode.code,
                            "code_rate"_a = mode.code_rate,
                            "clip_db"_a = mode.clip_db));
    return all;
}

py::list burst_presets()
{
    py::list all;
    for (size_t i = 0; fc_preset_name(i); i++)
        if (fc_preset_is_for_bursts(i))
            all.append(fc_preset_name(i));
    return all;
}

} // namespace

void bind_bursts(py::module_& module)
{
    module.attr("MAX_PACKET_BYTES") = FBMCCLIP_MAX_PACKET_BYTES;
    module.def("modes", modes, "The modes of air format 2, each as the settings of a link.");
    module.def("burst_presets", burst_presets);
    const auto burst_samples = [](const py::object& link, size_t bytes) {
        size_t samples = 0;
        check(fbmcclip_burst_samples(kernel_of(to_link(link)), bytes, &samples));
        return samples;
    };
    module.def("burst_samples", burst_samples, "link"_a, "packet_bytes"_a);
    bind_transmitter(module);
    bind_padder(module);
    bind_receiver(module);
}

} // namespace gr::fbmcclip::python
