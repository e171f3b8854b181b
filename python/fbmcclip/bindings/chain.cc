// SPDX-License-Identifier: GPL-3.0-or-later
// Transmitter, channel and receiver.
#include "bindings.h"

#include <gnuradio/fbmcclip/channel.h>
#include <gnuradio/fbmcclip/receiver.h>
#include <gnuradio/fbmcclip/transmitter.h>

namespace gr::fbmcclip::python
{

namespace
{

void bind_receiver(py::module_& module)
{
    const std::string doc =
        "Samples in, one bit a byte out; an optional second output gives the corrected symbols.\n"
        "The tags channel_taps, noise_power and clip_db take over from the settings.\nWhat a link "
        "file says of the receiver takes the place of the defaults." +
        document(fc_receiver_settings);
    const auto make = [](const py::object& link,
                         const py::object& method,
                         const py::object& iterations,
                         const py::object& noise_power,
                         const py::object& channel_taps,
                         const std::string& key,
                         const py::kwargs& others) {
        fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
        config_editor editor(fc_receiver_settings, &config);
        editor.set_over_link(link,
                             py::dict("method"_a = method,
                                      "iterations"_a = iterations,
                                      "noise_power"_a = noise_power,
                                      "channel_taps"_a = channel_taps,
                                      **others));
        return receiver::make(to_link(link), config, key);
    };
    const auto check_only = [](const py::object& link, const py::dict& settings) {
        fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
        config_editor editor(fc_receiver_settings, &config);
        editor.set_all(settings);
        check(fc_receiver_check(kernel_of(to_link(link)), &config));
        return read_settings(fc_receiver_settings, &config);
    };
    module.def("check_receiver",
               check_only,
               "link"_a,
               "settings"_a,
               "All the settings, once they suit the link.");

    const fbmcclip_receiver_config defaults = fbmcclip_receiver_defaults();
    const std::string method = shown(defaults.method), iterations = shown(defaults.iterations);
    block_class<receiver>(module, "receiver", doc.c_str())
        .constructor(make,
                     "link"_a,
                     py::arg_v("method", py::none(), method.c_str()),
                     py::arg_v("iterations", py::none(), iterations.c_str()),
                     "noise_power"_a = py::none(),
                     "channel_taps"_a = py::none(),
                     py::kw_only(),
                     "length_tag_key"_a = "")
        .setter("method", &receiver::set_method)
        .setter("iterations", &receiver::set_iterations)
        .setter("noise_power", &receiver::set_noise_power)
        .setter("channel_taps", &receiver::set_channel_taps)
        .def("learned_amplifier", learned_amplifier<receiver>, LEARNED_AMPLIFIER_HELP);
}

void bind_channel(py::module_& module)
{
    const std::string doc =
        "Adds echoes and seeded Gaussian noise, and tags them as channel_taps and "
        "noise_power.\nIt also models two cheap radios. Profiles, fading, phase noise and settings "
        "in Hz need a link." +
        document(fc_channel_settings);
    const auto make = [](const link::sptr& link,
                         const py::object& profile,
                         const py::object& noise_power,
                         const std::string& key,
                         const py::kwargs& others) {
        fbmcclip_channel_config config = fbmcclip_channel_defaults();
        config_editor editor(fc_channel_settings, &config);
        editor.set_all(py::dict("channel"_a = profile, "noise_power"_a = noise_power, **others));
        return channel::make(link, config, key);
    };
    const fbmcclip_channel_config defaults = fbmcclip_channel_defaults();
    block_class<channel>(module, "channel", doc.c_str())
        .constructor(make,
                     "link"_a = py::none(),
                     "channel"_a = defaults.channel,
                     "noise_power"_a = defaults.noise_power,
                     py::kw_only(),
                     "length_tag_key"_a = "")
        .setter("channel", &channel::set_channel)
        .setter("noise_power", &channel::set_noise_power)
        .setter("channel_taps", &channel::set_channel_taps)
        .setter("fading", &channel::set_fading)
        .setter("sites", &channel::set_sites)
        .setter("radius_km", &channel::set_radius_km)
        .setter("shadowing_db", &channel::set_shadowing_db)
        .setter("doppler_hz", &channel::set_doppler_hz)
        .setter("frequency_offset_hz", &channel::set_frequency_offset_hz)
        .setter("clock_offset_ppm", &channel::set_clock_offset_ppm)
        .setter("phase_noise_deg", &channel::set_phase_noise_deg)
        .setter("linewidth_hz", &channel::set_linewidth_hz)
        .setter("iq_image_db", &channel::set_iq_image_db)
        .setter("dc_db", &channel::set_dc_db)
        .setter("tone_db", &channel::set_tone_db)
        .setter("tone_hz", &channel::set_tone_hz)
        .setter("sample_bits", &channel::set_sample_bits)
        .setter("reference_power", &channel::set_reference_power);
}

} // namespace

void bind_chain(py::module_& module)
{
    bind_plain_block<transmitter>(
        module,
        "transmitter",
        "One bit a byte in, complex samples out: a link's whole transmit chain.");
    bind_channel(module);
    bind_receiver(module);
}

} // namespace gr::fbmcclip::python
