// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks around the amplifier. Without a link, `sspa` and `rcfbd` make one of their settings.
#include "bindings.h"

#include <gnuradio/fbmcclip/predistorter.h>
#include <gnuradio/fbmcclip/rcfbd.h>
#include <gnuradio/fbmcclip/sspa.h>

namespace gr::fbmcclip::python
{

namespace
{

bool gives(const py::dict& settings, const char* name)
{
    return settings.contains(name) && !settings[name].is_none();
}

link::sptr link_for(const link::sptr& given, const py::dict& settings)
{
    return edited(given ? given->settings() : link::preset("rcfbd"), settings);
}

sspa::sptr make_sspa(const link::sptr& link,
                     std::optional<double> reference_power,
                     const std::string& key,
                     const py::kwargs& settings)
{
    if (!link && !gives(settings, "amplifier"))
        throw py::value_error(
            "amplifier must be given, as a model or a table, to an sspa without a link");
    const link::sptr own = link_for(link, settings);
    const fbmcclip_amplifier amplifier = own->settings().amplifier;
    if (!link && !reference_power) {
        if (!amplifier.model || gives(settings, "input_backoff_db"))
            throw py::value_error("reference_power must be given, as the input's mean power, to an "
                                  "sspa without a link");
        // At the scale at which the model was fitted.
        sspa::sptr block = sspa::make(own, std::pow(fc_scale_of(amplifier).saturation, 2), key);
        block->set_input_backoff_db(0);
        return block;
    }
    sspa::sptr block = sspa::make(own, reference_power, key);
    if (gives(settings, "input_backoff_db"))
        block->set_input_backoff_db(own->settings().input_backoff_db);
    return block;
}

rcfbd::sptr make_rcfbd(const link::sptr& link,
                       std::optional<double> reference_power,
                       const py::object& shifted,
                       int64_t skip_symbols,
                       const std::string& key,
                       const py::kwargs& settings)
{
    if (!link && !(gives(settings, "fft_size") && gives(settings, "carriers") &&
                   gives(settings, "constellation")))
        throw py::value_error(
            "fft_size, carriers and constellation must be given to an rcfbd without a link");
    if (!py::isinstance<py::bool_>(shifted))
        refuse("shifted", "True or False", shifted);
    const link::sptr own = link_for(link, settings);
    rcfbd::sptr block =
        rcfbd::make(own, { reference_power, shifted.cast<bool>(), skip_symbols }, key);
    if (gives(settings, "clip_db"))
        block->set_clip_db(own->settings().clip_db);
    if (gives(settings, "bound"))
        block->set_bound(own->settings().bound);
    return block;
}

} // namespace

void bind_amplifier(py::module_& module)
{
    block_class<sspa>(
        module,
        "sspa",
        "Simulates an amplifier on any signal, backed off from reference_power.\nOther keywords "
        "are link settings, which override the link's.")
        .constructor(&make_sspa,
                     "link"_a = py::none(),
                     py::kw_only(),
                     "reference_power"_a = py::none(),
                     "length_tag_key"_a = "")
        .setter("input_backoff_db", &sspa::set_input_backoff_db)
        .setter("reference_power", &sspa::set_reference_power);

    block_class<rcfbd>(
        module,
        "rcfbd",
        "Lowers the peaks of vectors of OFDM bins, and moves no point further than bound.\nOther "
        "keywords are link settings, which override those of the link or of the preset rcfbd.")
        .constructor(&make_rcfbd,
                     "link"_a = py::none(),
                     py::kw_only(),
                     "reference_power"_a = py::none(),
                     "shifted"_a = true,
                     "skip_symbols"_a = 0,
                     "length_tag_key"_a = "")
        .setter("clip_db", &rcfbd::set_clip_db)
        .setter("bound", &rcfbd::set_bound)
        .setter("reference_power", &rcfbd::set_reference_power);

    bind_plain_block<predistorter>(
        module, "predistorter", "Moves each ring of points against the amplifier's warping.");
}

} // namespace gr::fbmcclip::python
