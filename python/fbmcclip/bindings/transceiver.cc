// SPDX-License-Identifier: GPL-3.0-or-later
// The two-way link.
#include "bindings.h"

#include <gnuradio/fbmcclip/transceiver.h>

namespace gr::fbmcclip::python
{

void bind_transceiver(py::module_& module)
{
    const auto make = [](const py::object& given,
                         std::optional<int64_t> mode,
                         std::optional<double> full_scale,
                         int64_t max_retries,
                         double queue_seconds,
                         int64_t lead_samples,
                         const py::object& linearize,
                         double max_drive,
                         const py::kwargs& others) {
        const link::sptr link = to_link(given);
        fbmcclip_receiver_config config = fbmcclip_burst_receiver_defaults(kernel_of(link));
        config_editor editor(fc_receiver_settings, &config);
        editor.set_over_link(given, others);
        return transceiver::make(link,
                                 { mode,
                                   full_scale,
                                   max_retries,
                                   queue_seconds,
                                   lead_samples,
                                   to_flag("linearize", linearize),
                                   max_drive },
                                 config);
    };
    const auto counts = [](const transceiver& self) {
        const auto now = self.counts();
        return py::dict("refused"_a = now.refused,
                        "queued"_a = now.queued,
                        "dropped"_a = now.dropped,
                        "sent"_a = now.sent,
                        "resent"_a = now.resent,
                        "acknowledged"_a = now.acknowledged,
                        "abandoned"_a = now.abandoned,
                        "delivered"_a = now.delivered);
    };
    const auto state = [](const transceiver& self) {
        const auto now = self.state();
        return py::dict("connected"_a = now.connected,
                        "mode"_a = now.mode,
                        "snr_db"_a = now.snr_db,
                        "bit_rate"_a = now.bit_rate);
    };
    const transceiver::settings usual;
    block_class<transceiver>(
        module,
        "transceiver",
        "One end of a full-duplex link: PDUs and samples, in and out.\nIt acknowledges, sends "
        "again, and delivers in order and once. A mode of None follows the far end's reports.\n"
        "With linearize, it predistorts by what the far end learns, up to max_drive.\nOther "
        "keywords are those of burst_receiver.")
        .constructor(make,
                     "link"_a,
                     py::kw_only(),
                     "mode"_a = usual.mode,
                     "full_scale"_a = usual.full_scale,
                     "max_retries"_a = usual.max_retries,
                     "queue_seconds"_a = usual.queue_seconds,
                     "lead_samples"_a = usual.lead_samples,
                     "linearize"_a = usual.linearize,
                     "max_drive"_a = usual.max_drive)
        .setter("mode", &transceiver::set_mode)
        .def("counts", counts, "What has become of the PDUs so far.")
        .def("state", state, "connected, mode, snr_db, and the bit_rate that is delivered here.");
}

} // namespace gr::fbmcclip::python
