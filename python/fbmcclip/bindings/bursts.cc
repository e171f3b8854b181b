// SPDX-License-Identifier: GPL-3.0-or-later
// The packet modem.
#include "bindings.h"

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
    block_class<burst_transmitter>(
        module,
        "burst_transmitter",
        "PDUs of bytes in at the port pdus, and a tagged burst out for each.\nNo sample exceeds "
        "full_scale; None keeps the scale of transmitter, for sspa and channel.")
        .constructor(&burst_transmitter::make,
                     "link"_a,
                     py::kw_only(),
                     "full_scale"_a = 1.0,
                     "gap_samples"_a = 0,
                     "length_tag_key"_a = "packet_len")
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
        "gets.\nOther keywords are those of receiver, less what the preamble tells.")
        .constructor(make,
                     "link"_a,
                     "method"_a = py::none(),
                     py::arg_v("iterations", py::none(), iterations.c_str()))
        .setter("method", &burst_receiver::set_method)
        .setter("iterations", &burst_receiver::set_iterations)
        .def("counts", counts, "Bursts that were seen, received, damaged and lost.");
}

} // namespace

void bind_bursts(py::module_& module)
{
    module.attr("MAX_PACKET_BYTES") = FBMCCLIP_MAX_PACKET_BYTES;
    bind_transmitter(module);
    bind_receiver(module);
}

} // namespace gr::fbmcclip::python
