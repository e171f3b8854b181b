// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks around the amplifier. Without a link, `sspa` and `rcfbd` make one of their settings.
#include "bindings.h"

#include <gnuradio/fbmcclip/crest_reducer.h>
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
    const bool is_shifted = to_flag("shifted", shifted);
    const link::sptr own = link_for(link, settings);
    rcfbd::sptr block = rcfbd::make(own, { reference_power, is_shifted, skip_symbols }, key);
    if (gives(settings, "clip_db"))
        block->set_clip_db(own->settings().clip_db);
    if (gives(settings, "bound"))
        block->set_bound(own->settings().bound);
    return block;
}

std::vector<fbmcclip_band> to_crest_bands(const py::object& value)
{
    const std::string accepted = "a width around 0, or a list of (low, high)";
    const auto is_list = [](py::handle each) {
        return py::isinstance<py::sequence>(each) && !py::isinstance<py::str>(each) &&
               py::len_hint(each) > 0;
    };
    if (!is_list(value)) {
        const double width = to_real("bands", value, accepted);
        return { { -width / 2, width / 2 } };
    }
    std::vector<fbmcclip_band> bands;
    for (const py::handle band : value) {
        if (!is_list(band) || py::len(band) != 2)
            refuse("bands", accepted, value);
        const auto edge = [&](int side) {
            return to_real("bands", py::object(band[py::int_(side)]), accepted);
        };
        bands.push_back({ edge(0), edge(1) });
    }
    return bands;
}

crest_reducer::sptr make_crest_reducer(const py::object& bands,
                                       double sample_rate,
                                       std::optional<double> evm_percent,
                                       std::optional<double> papr_db,
                                       int64_t interpolation,
                                       std::optional<double> reference_power,
                                       const std::string& key)
{
    const std::vector<fbmcclip_band> edges = to_crest_bands(bands);
    fbmcclip_crest_reducer_config config = fbmcclip_crest_reducer_defaults();
    config.bands = { edges.data(), edges.size() };
    config.sample_rate = sample_rate;
    config.evm_percent = to_kernel(evm_percent);
    config.papr_db = to_kernel(papr_db);
    config.interpolation = interpolation;
    config.reference_power = to_kernel(reference_power);
    return crest_reducer::make(config, key);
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

    const fbmcclip_crest_reducer_config defaults = fbmcclip_crest_reducer_defaults();
    block_class<crest_reducer>(
        module,
        "crest_reducer",
        "Cuts the peaks of any signal, and keeps the distortion inside its bands.\nbands is a "
        "width "
        "around 0, or a list of (low, high), in the unit of sample_rate. Give evm_percent or "
        "papr_db.\nWithout reference_power, the level follows the signal.")
        .constructor(&make_crest_reducer,
                     "bands"_a,
                     py::kw_only(),
                     "sample_rate"_a = static_cast<int64_t>(defaults.sample_rate),
                     "evm_percent"_a = py::none(),
                     "papr_db"_a = py::none(),
                     "interpolation"_a = defaults.interpolation,
                     "reference_power"_a = py::none(),
                     "length_tag_key"_a = "")
        .setter("evm_percent", &crest_reducer::set_evm_percent)
        .setter("papr_db", &crest_reducer::set_papr_db)
        .setter("reference_power", &crest_reducer::set_reference_power)
        .def(
            "latency",
            &crest_reducer::latency,
            "The input samples that are held back until more follow, or the burst or stream ends.");

    bind_plain_block<predistorter>(
        module, "predistorter", "Moves each ring of points against the amplifier's warping.");
}

} // namespace gr::fbmcclip::python
