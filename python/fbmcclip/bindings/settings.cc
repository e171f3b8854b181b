// SPDX-License-Identifier: GPL-3.0-or-later
#include "settings.h"

namespace gr::fbmcclip::python
{

using namespace py::literals;

namespace
{

template <typename Field>
Field& field_of(const fc_setting& setting, const void* config)
{
    return *reinterpret_cast<Field*>(static_cast<char*>(const_cast<void*>(config)) +
                                     setting.offset);
}

template <typename Item>
py::object list_of(const Item* items, size_t count)
{
    return py::cast(std::vector<Item>(items, items + count));
}

std::string joined(const py::list& names)
{
    return py::str(", ").attr("join")(names).cast<std::string>();
}

bool has_range(const fc_setting& setting) { return setting.least < setting.most; }

std::string accepted_by(const fc_setting& setting)
{
    if (setting.choices)
        return "one of " + joined(names_of(setting.choices));
    if (!has_range(setting))
        return "";
    const char* kind = setting.kind == FC_INTEGER ? "a whole number" : "a number";
    return py::str("{} from {:.16g} to {:.16g}").format(kind, setting.least, setting.most);
}

const char* kind_name(fc_setting_kind kind)
{
    switch (kind) {
    case FC_INTEGER:
        return "integer";
    case FC_REAL:
    case FC_OPTIONAL:
        return "real";
    case FC_SWITCH:
        return "switch";
    case FC_NAME:
        return "name";
    case FC_TAPS:
        return "list";
    case FC_CARRIERS:
        return "count-or-list";
    case FC_AMPLIFIER:
        return "name-or-table";
    default:
        return "name-or-list";
    }
}

/// Rates are written as 3/4. Any other value stays as it is.
py::object quotient_if_written(py::handle value)
{
    const py::object found = py::isinstance<py::str>(value)
                                 ? py::module_::import("re").attr("fullmatch")(
                                       R"( *(\d{1,9}) */ *([1-9]\d{0,8}) *)", value)
                                 : py::none();
    if (found.is_none())
        return py::reinterpret_borrow<py::object>(value);
    return py::float_(found.attr("group")(1)) / py::float_(found.attr("group")(2));
}

/// Of a GNU Radio constellation. As in its modulator, the symbol map turns a label into the index
/// of its point, unless the constellation says that the map is not to be applied.
py::object points_by_label(py::handle constellation)
{
    if (constellation.attr("dimensionality")().cast<int>() != 1)
        refuse("constellation", "of one dimension", constellation);
    py::object points = py::list(constellation.attr("points")());
    if (!constellation.attr("apply_pre_diff_code")().cast<bool>())
        return points;
    const py::object map = constellation.attr("pre_diff_code")();
    const py::module_ builtins = py::module_::import("builtins");
    if (!builtins.attr("sorted")(map).equal(py::list(builtins.attr("range")(py::len(points)))))
        refuse("constellation", "one whose symbol map names each point once", map);
    py::list mapped;
    for (const py::handle index : map)
        mapped.append(points[index]);
    return std::move(mapped);
}

} // namespace

template <typename Owned>
const Owned& config_editor::keep(Owned value)
{
    const auto kept = std::make_shared<Owned>(std::move(value));
    d_kept.push_back(kept);
    return *kept;
}

template <typename Field, typename Item>
Field config_editor::name_or_list(const fc_setting& setting,
                                  py::handle value,
                                  const std::string& list)
{
    const std::string accepted = accepted_by(setting) + ", or " + list;
    if (py::isinstance<py::str>(value))
        return { keep(to_name(setting.name, value, accepted)).c_str(), nullptr, 0 };
    const auto& items = keep(to_list<Item>(setting.name, value, accepted));
    return { nullptr, items.data(), items.size() };
}

void config_editor::set(const std::string& name, py::handle value)
{
    const fc_setting* found = fc_setting_named(d_table, name.c_str());
    if (!found)
        refuse("a setting", "one of " + joined(read_settings(d_table, d_config)), py::str(name));
    if (value.is_none())
        return;
    const fc_setting& setting = *found;
    const std::string accepted = accepted_by(setting);
    switch (setting.kind) {
    case FC_INTEGER:
        field_of<int64_t>(setting, d_config) = to_integer(setting.name, value, accepted);
        break;
    case FC_REAL:
        field_of<double>(setting, d_config) = to_real(setting.name, value, accepted);
        break;
    case FC_OPTIONAL:
        field_of<fbmcclip_optional>(setting, d_config) = {
            true, to_real(setting.name, quotient_if_written(value), accepted)
        };
        break;
    case FC_SWITCH:
        if (!value.equal(py::bool_(true)) && !value.equal(py::bool_(false)))
            refuse(setting.name, "true or false", value);
        field_of<fbmcclip_optional>(setting, d_config) = { true, value.cast<bool>() ? 1.0 : 0.0 };
        break;
    case FC_NAME:
        field_of<const char*>(setting, d_config) =
            keep(to_name(setting.name, value, accepted)).c_str();
        break;
    case FC_TAPS: {
        const auto& taps = keep(to_channel_taps(value));
        field_of<fbmcclip_taps>(setting, d_config) = { taps.data(), taps.size() };
        break;
    }
    case FC_CARRIERS: {
        const std::string forms = "a count, or a list of whole bins";
        auto& carriers = field_of<fbmcclip_carriers>(setting, d_config);
        if (py::hasattr(value, "__len__")) {
            const auto& bins = keep(to_list<int64_t>(setting.name, value, forms));
            carriers = { static_cast<int64_t>(bins.size()), bins.data() };
        } else {
            carriers = { to_integer(setting.name, value, forms), nullptr };
        }
        break;
    }
    case FC_PULSE:
        field_of<fbmcclip_pulse>(setting, d_config) =
            name_or_list<fbmcclip_pulse, float>(setting, value, "a list of real taps");
        break;
    case FC_AMPLIFIER: {
        const std::string forms =
            accepted +
            ", a CSV file, rows of (input, output, phase_deg), or a fitted model or its YAML file";
        auto& amplifier = field_of<fbmcclip_amplifier>(setting, d_config);
        const py::object given =
            is_amplifier_file(value)
                ? py::module_::import("gnuradio.fbmcclip").attr("read_amplifier")(value)
                : py::reinterpret_borrow<py::object>(value);
        if (py::isinstance<py::str>(given)) {
            amplifier = { keep(to_name(setting.name, given, forms)).c_str(), nullptr, 0 };
        } else if (py::isinstance<py::dict>(given)) {
            amplifier = { nullptr, nullptr, 0, &keep(to_amplifier_model(given)) };
        } else {
            const auto& rows = keep(to_amplifier_rows(given, forms));
            amplifier = { nullptr, rows.data(), rows.size() };
        }
        break;
    }
    case FC_CONSTELLATION: {
        const bool from_gnuradio = py::hasattr(value, "dimensionality");
        field_of<fbmcclip_constellation>(setting, d_config) =
            name_or_list<fbmcclip_constellation, fbmcclip_complex>(
                setting, from_gnuradio ? points_by_label(value) : value, "a list of points");
        break;
    }
    }
}

void config_editor::set_all(const py::dict& values)
{
    for (const auto& [name, value] : values)
        set(py::str(name), value);
}

void config_editor::set_over_link(const py::object& link, const py::dict& values)
{
    if (to_link(link))
        set_all(link.attr("receiver"));
    set_all(values);
}

link::sptr edited(fbmcclip_link_config config, const py::dict& changes)
{
    config_editor editor(fc_link_settings, &config);
    editor.set_all(changes);
    return link::make(config);
}

py::object read_setting(const fc_setting& setting, const void* config)
{
    switch (setting.kind) {
    case FC_INTEGER:
        return py::int_(field_of<int64_t>(setting, config));
    case FC_REAL:
        return py::float_(field_of<double>(setting, config));
    case FC_OPTIONAL: {
        const auto& number = field_of<fbmcclip_optional>(setting, config);
        return number.given ? py::object(py::float_(number.value)) : py::none();
    }
    case FC_SWITCH: {
        const auto& state = field_of<fbmcclip_optional>(setting, config);
        return state.given ? py::object(py::bool_(state.value != 0)) : py::none();
    }
    case FC_NAME:
        return py::str(field_of<const char*>(setting, config));
    case FC_TAPS: {
        const auto& taps = field_of<fbmcclip_taps>(setting, config);
        return taps.count > 0 ? list_of(taps.values, taps.count) : py::none();
    }
    case FC_CARRIERS: {
        const auto& carriers = field_of<fbmcclip_carriers>(setting, config);
        return carriers.bins ? list_of(carriers.bins, carriers.count) : py::int_(carriers.count);
    }
    case FC_PULSE: {
        const auto& pulse = field_of<fbmcclip_pulse>(setting, config);
        return pulse.name ? py::str(pulse.name) : list_of(pulse.taps, pulse.count);
    }
    case FC_AMPLIFIER: {
        const auto& amplifier = field_of<fbmcclip_amplifier>(setting, config);
        if (amplifier.model)
            return dict_of(*amplifier.model);
        py::list rows;
        for (size_t i = 0; !amplifier.name && i < amplifier.count; i++) {
            const fbmcclip_amplifier_row& row = amplifier.rows[i];
            rows.append(py::make_tuple(row.input, row.output, row.phase_deg));
        }
        return amplifier.name ? py::object(py::str(amplifier.name)) : rows;
    }
    default: {
        const auto& points = field_of<fbmcclip_constellation>(setting, config);
        return points.name ? py::str(points.name) : list_of(points.points, points.count);
    }
    }
}

py::dict read_settings(const fc_setting* table, const void* config)
{
    py::dict values;
    for (const fc_setting* setting = table; setting->name; setting++)
        values[setting->name] = read_setting(*setting, config);
    return values;
}

py::list names_of(fc_choices choices)
{
    py::list names;
    for (size_t i = 0; choices && choices(i); i++)
        names.append(choices(i));
    return names;
}

py::list describe(const fc_setting* table, const void* defaults)
{
    py::list rows;
    for (const fc_setting* setting = table; setting->name; setting++) {
        const py::object range = has_range(*setting)
                                     ? py::object(py::make_tuple(setting->least, setting->most))
                                     : py::none();
        rows.append(py::dict("name"_a = setting->name,
                             "kind"_a = kind_name(setting->kind),
                             "help"_a = setting->help,
                             "choices"_a = names_of(setting->choices),
                             "range"_a = range,
                             "default"_a = read_setting(*setting, defaults)));
    }
    return rows;
}

std::string document(const fc_setting* table)
{
    std::string text = "\n";
    for (const fc_setting* setting = table; setting->name; setting++) {
        const std::string accepted = accepted_by(*setting);
        text += std::string("\n") + setting->name + ": " + setting->help +
                (accepted.empty() ? "" : " (" + accepted + ")");
    }
    return text;
}

} // namespace gr::fbmcclip::python
