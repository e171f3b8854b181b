// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that measure.
#include "bindings.h"

#include <gnuradio/fbmcclip/ber_sink.h>
#include <gnuradio/fbmcclip/papr_probe.h>
#include <gnuradio/fbmcclip/signal_meter.h>

namespace gr::fbmcclip::python
{

void bind_probes(py::module_& module)
{
    const auto make = [](const link::sptr& link,
                         std::optional<int64_t> frame_bits,
                         int64_t min_errors,
                         int64_t min_frames,
                         int64_t max_bits,
                         int64_t window_frames,
                         int64_t min_frame_errors) {
        return ber_sink::make(
            link,
            { frame_bits, min_errors, min_frames, max_bits, window_frames, min_frame_errors });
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
        "the frame that reaches max_bits, or all of min_errors, min_frames and min_frame_errors; "
        "0 sets no end.\nAn optional output gives the error rate after each frame, over the last "
        "window_frames or all.")
        .constructor(make,
                     "link"_a = py::none(),
                     py::kw_only(),
                     "frame_bits"_a = py::none(),
                     "min_errors"_a = 0,
                     "min_frames"_a = 0,
                     "max_bits"_a = 0,
                     "window_frames"_a = 0,
                     "min_frame_errors"_a = 0)
        .def("counts",
             counts,
             "bits, bit_errors, frames, frame_errors, and squared_errors summed over frames.")
        .def("ber", &ber_sink::ber, "NaN before the first bit.")
        .def("reset", &ber_sink::reset);

    block_class<papr_probe>(
        module,
        "papr_probe",
        "Measures the peak power of each symbol period, interpolated to 4 times "
        "oversampling.\nWhat "
        "is left out comes from the link. An optional output gives each period's PAPR in dB.")
        .constructor(&papr_probe::make,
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

    block_class<signal_meter>(
        module,
        "signal_meter",
        "Measures the PAPR and ACLR of any signal, and its EVM against an optional second input.\n"
        "Frequencies are in the unit of sample_rate, and spacing is 1.25 bandwidths if left out.\n"
        "After each window, the three go to optional outputs, and to the message port 'readings'.")
        .constructor(&signal_meter::make,
                     "bandwidth"_a,
                     py::kw_only(),
                     "spacing"_a = py::none(),
                     "center"_a = 0,
                     "sample_rate"_a = 1,
                     "window_samples"_a = signal_meter::DEFAULT_WINDOW_SAMPLES)
        .def("papr_db",
             &signal_meter::papr_db,
             "The power that 1e-4 of the last window exceeds, over its mean. NaN until known.")
        .def("aclr_db", &signal_meter::aclr_db, "On the worse side. NaN until known.")
        .def("evm_percent",
             &signal_meter::evm_percent,
             "In the band, after the best gain and delay. NaN until known.");
}

} // namespace gr::fbmcclip::python
