// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that straighten an amplifier, and the arithmetic of `fbmcclip fit`.
#include "bindings.h"

#include <gnuradio/fbmcclip/amplifier_learner.h>
#include <gnuradio/fbmcclip/linearizer.h>
#include <pybind11/numpy.h>

namespace gr::fbmcclip::python
{

namespace
{

using signal_array = py::array_t<fc_complex, py::array::c_style | py::array::forcecast>;
using band_edges = std::pair<double, double>;

link::sptr link_of_amplifier(const py::object& amplifier, const py::dict& shape = {})
{
    for (const auto& [name, value] : shape)
        if (!name.attr("startswith")(py::make_tuple("rapp_", "saleh_")).cast<bool>())
            refuse("a keyword", "one of linearizer's, or of the formulas rapp and saleh", name);
    return edited(link::preset(fc_preset_name(0)), py::dict("amplifier"_a = amplifier, **shape));
}

void bind_linearizer(py::module_& module)
{
    const auto make = [](const py::object& amplifier,
                         std::optional<double> output_backoff_db,
                         double reference_power,
                         std::optional<double> max_drive,
                         const std::string& key,
                         const py::kwargs& shape) {
        return linearizer::make(link_of_amplifier(amplifier, shape),
                                { output_backoff_db, reference_power, max_drive },
                                key);
    };
    const auto set_amplifier =
        [](linearizer& self, const py::object& amplifier, const py::kwargs& shape) {
            const link::sptr own = link_of_amplifier(amplifier, shape);
            const py::gil_scoped_release released;
            self.set_amplifier(own);
        };
    block_class<linearizer>(
        module,
        "linearizer",
        "Digital predistortion of any signal, for a formula, a table or a fitted model.\nThe "
        "output has the scale that the model was fitted at; a formula or a table saturates at 1. "
        "No output exceeds max_drive, or the drive that was measured. Other keywords are the "
        "link's settings for rapp and saleh.")
        .constructor(make,
                     "amplifier"_a = "none",
                     py::kw_only(),
                     "output_backoff_db"_a = py::none(),
                     "reference_power"_a = 1.0,
                     "max_drive"_a = py::none(),
                     "length_tag_key"_a = "")
        .setter("output_backoff_db", &linearizer::set_output_backoff_db)
        .setter("reference_power", &linearizer::set_reference_power)
        .def("set_amplifier", set_amplifier, "amplifier"_a);
}

void bind_learner(py::module_& module)
{
    const auto make =
        [](std::optional<double> sample_rate, int64_t window, int64_t max_delay, int64_t pause) {
            return amplifier_learner::make({ sample_rate.value_or(0), window, max_delay, pause });
        };
    const auto counts = [](const amplifier_learner& self) {
        const amplifier_learner::tally now = self.counts();
        return py::dict("fitted"_a = now.fitted, "refused"_a = now.refused);
    };
    const auto amplifier = [](const amplifier_learner& self) -> py::object {
        const auto model = self.amplifier();
        return model ? py::object(dict_of(*model)) : py::none();
    };
    const amplifier_learner::settings defaults;
    block_class<amplifier_learner>(
        module,
        "amplifier_learner",
        "Fits models to what an amplifier is sent (input 0) and to feedback from it (input 1), and "
        "gives each good one at the port model, for a linearizer.")
        .constructor(make,
                     py::kw_only(),
                     "sample_rate"_a = py::none(),
                     "window_samples"_a = defaults.window_samples,
                     "max_delay_samples"_a = defaults.max_delay_samples,
                     "pause_samples"_a = defaults.pause_samples)
        .def("counts", counts, "Stretches of feedback that were fitted, and that were refused.")
        .def("amplifier", amplifier, "The last good model, or None.")
        .def("fault", &amplifier_learner::fault, "Why the last stretch was refused, or ''.");
}

fc_pairs pairs_of(const signal_array& sent, const signal_array& received, band_edges seen)
{
    return { sent.data(),
             received.data(),
             static_cast<size_t>(std::min(sent.size(), received.size())),
             { seen.first, seen.second } };
}

py::dict fit_amplifier(const signal_array& sent, const signal_array& received, band_edges seen)
{
    fbmcclip_amplifier_model model{};
    double nmse = 0;
    check(fc_fit_amplifier(pairs_of(sent, received, seen), 1, &model, &nmse));
    return dict_of(model);
}

py::tuple test_amplifier(const py::dict& model,
                         const signal_array& sent,
                         const signal_array& received,
                         band_edges seen)
{
    const fc_pairs pairs = pairs_of(sent, received, seen);
    signal_array modeled(static_cast<py::ssize_t>(pairs.count));
    double nmse = 0;
    check(fc_test_amplifier(pairs,
                            link_of_amplifier(model)->settings().amplifier.model,
                            modeled.mutable_data(),
                            &nmse));
    return py::make_tuple(modeled, nmse);
}

/// Inputs in the amplifier's own unit, or over saturation for a formula or a table.
py::dict static_curve(const py::object& amplifier, const std::vector<double>& rising_inputs)
{
    const link::sptr own = link_of_amplifier(amplifier);
    const fc_amplifier_config& config = own->kernel()->model.amplifier;
    const double saturation = config.curve.model ? fc_scale_of(config.curve).saturation : 1;
    std::vector<double> drives = rising_inputs;
    for (double& drive : drives)
        drive /= saturation;
    signal_array gains(static_cast<py::ssize_t>(drives.size()));
    fc_amplifier_gains(&config, drives.data(), gains.mutable_data(), drives.size());
    return py::dict("saturation"_a = saturation,
                    "gains"_a = gains,
                    "has_memory"_a = own->kernel()->model.has_memory);
}

signal_array
probe(band_edges band, double rms, double floor, double peak, uint64_t seed, size_t count)
{
    const owned<fc_pool> pool(created(fc_pool_create()), fc_pool_destroy);
    const fc_probe wanted{ { band.first, band.second }, rms, floor, peak, seed };
    return signal_array(static_cast<py::ssize_t>(count),
                        created(fc_probe_create(pool.get(), wanted, count)));
}

} // namespace

void bind_linearization(py::module_& module)
{
    bind_linearizer(module);
    bind_learner(module);
    module.def("_fit_amplifier", fit_amplifier)
        .def("_test_amplifier", test_amplifier)
        .def("_static_curve", static_curve)
        .def("_probe", probe);
}

} // namespace gr::fbmcclip::python
