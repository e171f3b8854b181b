// SPDX-License-Identifier: GPL-3.0-or-later
// The module, and the link.
#include "bindings.h"

namespace gr::fbmcclip::python
{

namespace
{

fbmcclip_link_config first_preset() { return link::preset(fc_preset_name(0)); }

py::dict settings_of(const link& self) { return read_settings(fc_link_settings, &self.settings()); }

/// The nearest preset, and the settings that differ from it.
std::string represent(const link& self)
{
    py::list shortest;
    for (size_t i = 0; fc_preset_name(i); i++) {
        const py::dict preset = settings_of(*link::make(link::preset(fc_preset_name(i))));
        py::list parts;
        parts.append(py::repr(py::str(fc_preset_name(i))));
        for (const auto& [name, value] : settings_of(self))
            if (!value.equal(preset[name]))
                parts.append(py::str("{}={!r}").format(name, value));
        if (i == 0 || parts.size() < shortest.size())
            shortest = parts;
    }
    return py::str("link({})").format(py::str(", ").attr("join")(shortest));
}

void bind_sizes(py::class_<link, link::sptr>& type)
{
    const auto size = [&](const char* name, auto part, auto member, const char* doc) {
        type.def_property_readonly(
            name, [=](const link& self) { return self.kernel()->*part.*member; }, doc);
    };
    constexpr auto code = &fbmcclip_link::code;
    constexpr auto frame = &fbmcclip_link::frame;
    size("info_bits", code, &fc_code_config::info_bits, "Information bits in a frame.");
    size("coded_bits", code, &fc_code_config::coded_bits, "Coded bits in a frame.");
    size("frame_points", frame, &fc_frame_shape::points, "Constellation points in a frame.");
    size("symbol_samples", frame, &fc_frame_shape::period, "Samples in a symbol period.");
    size("frame_samples", frame, &fc_frame_shape::samples, "Samples in a frame.");
    size("tail_samples", frame, &fc_frame_shape::tail, "Samples after the last frame of a burst.");
    size(
        "reference_power", frame, &fc_frame_shape::power, "The mean power of an unclipped sample.");
    type.def_property_readonly(
        "bins",
        [](const link& self) {
            return std::vector(self.kernel()->model.waveform.bins,
                               self.kernel()->model.waveform.bins + self.kernel()->frame.carriers);
        },
        "The signed bin of each carrier, ascending.");
    type.def_property_readonly(
        "points",
        [](const link& self) {
            const fc_constellation& own = self.kernel()->model.constellation;
            return std::vector(own.points, own.points + (size_t{ 1 } << own.bits));
        },
        "The constellation at unit mean power, by label.");
}

py::list describe_settings(const py::object& owner)
{
    const fbmcclip_link_config link = first_preset();
    const fbmcclip_receiver_config receiver = fbmcclip_receiver_defaults();
    const fbmcclip_channel_config channel = fbmcclip_channel_defaults();
    if (owner.equal(py::str("link")))
        return describe(fc_link_settings, &link);
    if (owner.equal(py::str("receiver")))
        return describe(fc_receiver_settings, &receiver);
    if (owner.equal(py::str("channel")))
        return describe(fc_channel_settings, &channel);
    refuse("owner", "one of link, receiver, channel", owner);
}

} // namespace

void bind_link(py::module_& module)
{
    const std::string doc =
        "The description of a link, which both of its ends share: a preset, and "
        "settings that override it.\nA setting of None keeps the preset's value." +
        document(fc_link_settings);
    py::class_<link, link::sptr> type(module, "link", doc.c_str());
    type.def(
            py::init([](const py::object& preset, const py::kwargs& settings) {
                return with_rate_checked(edited(link::preset(to_name("preset", preset)), settings));
            }),
            py::arg("preset") = fc_preset_name(0))
        .def(
            "replace",
            [](const link& self, const py::kwargs& changes) {
                return with_rate_checked(edited(self.settings(), changes));
            },
            "A link with some settings changed.")
        .def("settings", settings_of, "All the settings; link(**settings) makes an equal link.")
        .def(
            "noise_power",
            [](const link& self, const py::object& ebn0_db) {
                return self.noise_power(to_real("ebn0_db", ebn0_db));
            },
            py::arg("ebn0_db"),
            "The noise power of a sample for this Eb/N0. Eb is the energy really sent.")
        .def(
            "__eq__",
            [](const link& a, const link& b) { return settings_of(a).equal(settings_of(b)); },
            py::is_operator())
        .def("relative_power",
             &link::relative_power,
             "The mean power after clipping and the amplifier, over the unclipped one.")
        .def("__hash__", [](const link& self) { return self.info_bits() ^ self.frame_samples(); })
        .def("__repr__", represent)
        .def(py::pickle(&settings_of,
                        [](const py::dict& settings) { return edited(first_preset(), settings); }));
    for (const fc_setting* setting = fc_link_settings; setting->name; setting++)
        type.def_property_readonly(
            setting->name,
            [setting](const link& self) { return read_setting(*setting, &self.settings()); },
            setting->help);
    type.def_property_readonly(
        "receiver",
        [](const link&) { return py::dict(); },
        "The receiver's settings that came with a link file. They take the place of the defaults.");
    bind_sizes(type);
}

} // namespace gr::fbmcclip::python

PYBIND11_MODULE(fbmcclip_python, module)
{
    using namespace gr::fbmcclip::python;
    using gr::fbmcclip::linked_block;

    py::module_::import("gnuradio.gr"); // Registers the base classes.
    gr::fbmcclip::share_planner_lock();
    module.attr("__version__") = fbmcclip_version();
    module.def("simd_path", fbmcclip_simd_path, "The vector path in use: generic, avx2 or avx512.");
    module.attr("volk_version") = fc_volk_version();
    module.attr("fftw_version") = fc_fftw_version();
    module.def(
        "presets", [] { return names_of(fc_preset_name); }, "The names of the presets.");
    module.def(
        "describe_settings",
        describe_settings,
        py::arg("owner"),
        "For each setting of 'link', 'receiver' or 'channel', a dict of its name, kind, help, "
        "choices, range and default.");

    bind_link(module);
    py::class_<linked_block, gr::block, gr::basic_block, std::shared_ptr<linked_block>>(
        module, "_linked_block")
        .def(
            "set_link",
            [](linked_block& self, const py::object& link) { self.set_link(to_link(link)); },
            py::arg("link"),
            "Follows a changed clip_db, bound or input_backoff_db. Other changes are ignored.");
    bind_chain(module);
    bind_bursts(module);
    bind_transceiver(module);
    bind_stages(module);
    bind_amplifier(module);
    bind_linearization(module);
    bind_probes(module);
    bind_lab(module);
    bind_capture(module);
    bind_galois(module);
    bind_trial(module);
}
