// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/fbmcclip/crest_reducer.h>

namespace gr::fbmcclip::python
{

namespace
{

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

void bind_crest_reducer(py::module_& module)
{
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
}

} // namespace gr::fbmcclip::python
