// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that measure.
#include "bindings.h"

#include <gnuradio/fbmcclip/ber_sink.h>
#include <gnuradio/fbmcclip/papr_probe.h>

namespace gr::fbmcclip::python
{

using namespace py::literals;

namespace
{

void bind_ber_sink(py::module_& module)
{
    const auto make = [](const py::object& link,
                         const py::object& frame_bits,
                         const py::object& min_errors,
                         const py::object& min_frames,
                         const py::object& max_bits,
                         const py::object& window_frames) {
        return ber_sink::make(to_link(link),
                              { to_optional_integer("frame_bits", frame_bits),
                                to_integer("min_errors", min_errors),
                                to_integer("min_frames", min_frames),
                                to_integer("max_bits", max_bits),
                                to_integer("window_frames", window_frames) });
    };
    const auto counts = [](const ber_sink& self) {
        const ber_sink::tally now = self.counts();
        return py::dict("bits"_a = now.bits,
                        "bit_errors"_a = now.bit_errors,
                        "frames"_a = now.frames,
                        "frame_errors"_a = now.frame_errors,
                        "squared_errors"_a = now.squared_errors);
    };
    block_class<ber_sink>(
        module,
        "ber_sink",
        "Compares two streams of bits, and queues whichever is ahead.\nIt ends the flowgraph with "
        "the "
        "frame that reaches max_bits, or both min_errors and min_frames; 0 sets no end.\nAn "
        "optional "
        "output gives the error rate after each frame, over the last window_frames or all.")
        .def(py::init(make),
             "link"_a = py::none(),
             py::kw_only(),
             "frame_bits"_a = py::none(),
             "min_errors"_a = 0,
             "min_frames"_a = 0,
             "max_bits"_a = 0,
             "window_frames"_a = 0)
        .def("counts",
             counts,
             "bits, bit_errors, frames, frame_errors, and squared_errors summed over frames.")
        .def("ber", &ber_sink::ber, "NaN before the first bit.")
        .def("reset", &ber_sink::reset);
}

void bind_papr_probe(py::module_& module)
{
    const auto make = [](const py::object& link,
                         const py::object& symbol_samples,
                         const py::object& interpolation,
                         const py::object& reference_power,
                         const py::object& key) {
        return papr_probe::make(to_link(link),
                                to_optional_integer("symbol_samples", symbol_samples),
                                to_optional_integer("interpolation", interpolation),
                                to_optional_real("reference_power", reference_power),
                                to_key(key));
    };
    block_class<papr_probe>(
        module,
        "papr_probe",
        "Measures the peak power of each symbol period, interpolated to 4 times "
        "oversampling.\nWhat "
        "is left out comes from the link. An optional output gives each period's PAPR in dB.")
        .def(py::init(make),
             "link"_a = py::none(),
             py::kw_only(),
             "symbol_samples"_a = py::none(),
             "interpolation"_a = py::none(),
             "reference_power"_a = py::none(),
             "length_tag_key"_a = "")
        .def("symbols", &papr_probe::symbols)
        .def("mean_power", &papr_probe::mean_power)
        .def("papr_db",
             &papr_probe::papr_db,
             "probability"_a = 1e-3,
             "The peak that this share of the symbols exceed, over the mean power.")
        .def("peak_db",
             &papr_probe::peak_db,
             "probability"_a = 1e-3,
             "The same over reference_power.")
        .def("ccdf", &papr_probe::ccdf, "papr_db"_a, "The share of the symbols with a higher PAPR.")
        .def("reset", &papr_probe::reset);
}

} // namespace

void bind_probes(py::module_& module)
{
    bind_ber_sink(module);
    bind_papr_probe(module);
}

} // namespace gr::fbmcclip::python
