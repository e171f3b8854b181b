// SPDX-License-Identifier: GPL-3.0-or-later
// A fitted model as a Python value.
#include "kernel_support.h"
#include "values.h"

namespace gr::fbmcclip::python
{

namespace
{

py::list in_rows(const double* numbers, size_t count, size_t width, size_t delays)
{
    py::list rows;
    for (size_t at = 0; at < count; at += width) {
        py::list row;
        for (size_t i = 0; i < width; i++)
            row.append(i < delays ? py::cast(static_cast<int>(numbers[at + i]))
                                  : py::cast(numbers[at + i]));
        rows.append(row);
    }
    return rows;
}

} // namespace

py::dict dict_of(const fbmcclip_amplifier_model& model)
{
    using namespace py::literals;
    const fc_model_rows rows = fc_rows_of(&model);
    return py::dict("sample_rate"_a =
                        model.sample_rate > 0 ? py::cast(model.sample_rate) : py::none(),
                    "max_input"_a = model.max_input,
                    "rms_input"_a = model.rms_input,
                    "band"_a = std::vector{ model.band_low, model.band_high },
                    "taps"_a = in_rows(rows.taps, rows.tap_numbers, FC_TAP_ROW, 1),
                    "terms"_a = in_rows(rows.terms, rows.term_numbers, FC_TERM_ROW, 2));
}

fbmcclip_amplifier_model to_amplifier_model(const py::dict& values)
{
    const py::list keys(dict_of({}));
    if (!py::set(values.attr("keys")()).equal(py::set(keys)))
        refuse("amplifier",
               "a model with the keys " + py::str(", ").attr("join")(keys).cast<std::string>(),
               py::list(values));
    const std::vector<double> band =
        to_rows("amplifier's band", py::make_tuple(values["band"]), 2, "[low, high]");
    fbmcclip_amplifier_model model{
        to_optional_real("amplifier's sample_rate", values["sample_rate"]).value_or(0),
        to_real("amplifier's max_input", values["max_input"]),
        to_real("amplifier's rms_input", values["rms_input"]),
        band[0],
        band[1]
    };
    const auto rows = [&](const std::string& key, size_t width) {
        const py::object given = values[key.c_str()];
        const std::string accepted = "rows of " + std::to_string(width) + " numbers";
        return py::isinstance<py::list>(given) && py::len(given) == 0
                   ? std::vector<double>()
                   : to_rows(("amplifier's " + key).c_str(), given, width, accepted);
    };
    const std::vector<double> taps = rows("taps", FC_TAP_ROW), terms = rows("terms", FC_TERM_ROW);
    check(fc_read_taps(taps.data(), taps.size(), &model));
    check(fc_read_terms(terms.data(), terms.size(), &model));
    return model;
}

link::sptr with_rate_checked(link::sptr own)
{
    const fbmcclip_link_config& settings = own->settings();
    const double fitted =
        own->kernel()->model.has_memory ? settings.amplifier.model->sample_rate : 0;
    const double rate = settings.sample_rate * static_cast<double>(settings.oversampling);
    if (fitted > 0 && std::abs(rate / fitted - 1) > 1e-3)
        py::module_::import("warnings")
            .attr("warn")(
                py::str("the amplifier was fitted at {:g} S/s and runs at {:g}, which stretches "
                        "its memory; make sample_rate times oversampling the first")
                    .format(fitted, rate));
    return own;
}

} // namespace gr::fbmcclip::python
