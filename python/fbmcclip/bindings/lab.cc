// SPDX-License-Identifier: GPL-3.0-or-later
// What the lab measures in C. None of it is public.
#include "bindings.h"

namespace gr::fbmcclip::python
{

namespace
{

using exit_point = std::pair<double, double>;

double fft_time(size_t size)
{
    double seconds = 0;
    check(fc_fft_time(size, &seconds));
    return seconds;
}

/// Runs Python's signal handlers, and leaves what they raise for check_measurement().
bool is_interrupted()
{
    const py::gil_scoped_acquire gil;
    return PyErr_CheckSignals() != 0;
}

void check_measurement(const fbmcclip_status& status)
{
    const py::gil_scoped_acquire gil;
    if (PyErr_Occurred())
        throw py::error_already_set();
    check(status);
}

/// Of a setting's choice, so that the lab need not know any by name.
py::dict properties_of(const std::string& setting, const std::string& choice)
{
    const char* name = choice.c_str();
    const auto is = [&](const char* known, fc_choices choices) {
        if (setting == known)
            check(fc_check_choice(known, &name, choices));
        return setting == known;
    };
    if (is("waveform", fc_waveform_name)) {
        const fc_waveform_type* type = fc_waveform_named(name);
        return py::dict("is_single_carrier"_a = type->is_single_carrier,
                        "needs_oversampling"_a = type->needs_oversampling);
    }
    if (is("method", fc_method_name)) {
        const fc_method* type = fc_method_named(name);
        return py::dict("corrects"_a = type->correct != nullptr,
                        "uses_priors"_a = type->uses_priors,
                        "trains"_a = type->trains,
                        "beats_linear"_a = type->beats_linear);
    }
    if (is("reduction", fc_reduction_name)) {
        const fc_reduction* type = fc_reduction_named(name);
        return py::dict("distorts"_a = type->distorts,
                        "has_rounds"_a = type->has_rounds,
                        "bounds_points"_a = type->bounds_points);
    }
    if (is("code", fc_code_name)) {
        const fc_code_type* type = fc_code_named(name);
        return py::dict("has_redundancy"_a = type->has_redundancy,
                        "has_checks"_a = type->has_checks,
                        "when_linear"_a = (type->when_linear ? type->when_linear : type)->name);
    }
    if (is("channel", fc_profile_name))
        return py::dict("is_network"_a = fc_profile_is_network(name),
                        "fades_by_symbol"_a = fc_profile_fades(name));
    refuse("setting", "one with properties", py::str(setting));
}

class exit_meter
{
public:
    exit_meter(link::sptr link, const py::dict& channel, const py::dict& receiver, size_t frames)
        : d_link(std::move(link)),
          d_setup{ kernel_of(d_link),
                   fbmcclip_channel_defaults(),
                   fbmcclip_receiver_defaults(),
                   frames,
                   is_interrupted },
          d_channel(fc_channel_settings, &d_setup.channel),
          d_receiver(fc_receiver_settings, &d_setup.receiver)
    {
        d_channel.set_all(channel);
        d_receiver.set_all(receiver);
    }

    /// Of one half of the loop.
    template <auto half>
    exit_point measure(double deviation) const
    {
        fc_exit_point point{};
        check_measurement(half(&d_setup, deviation, &point));
        return { point.into_decoder, point.from_decoder };
    }

    std::vector<exit_point> trajectory() const
    {
        std::array<fc_exit_point, FC_MAX_DECODINGS> points{};
        size_t count = 0;
        check_measurement(fc_exit_trajectory(&d_setup, points.data(), &count));
        std::vector<exit_point> steps;
        for (size_t i = 0; i < count; i++)
            steps.emplace_back(points[i].into_decoder, points[i].from_decoder);
        return steps;
    }

private:
    const link::sptr d_link;
    fc_exit_setup d_setup;
    config_editor d_channel;
    config_editor d_receiver;
};

} // namespace

void bind_lab(py::module_& module)
{
    using without_gil = py::call_guard<py::gil_scoped_release>;
    module.def("properties_of", properties_of, py::arg("setting"), py::arg("name"));
    module.def("_fft_time", fft_time, py::arg("size") = 1024);
    py::class_<exit_meter>(module, "_exit_meter")
        .def(py::init<link::sptr, const py::dict&, const py::dict&, size_t>())
        .def("decoder", &exit_meter::measure<fc_exit_decoder>, without_gil())
        .def("detector", &exit_meter::measure<fc_exit_detector>, without_gil())
        .def("trajectory", &exit_meter::trajectory, without_gil());
}

} // namespace gr::fbmcclip::python
