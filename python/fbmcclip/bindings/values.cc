// SPDX-License-Identifier: GPL-3.0-or-later
#include "values.h"

#include <pybind11/numpy.h>

#include <cmath>

namespace gr::fbmcclip::python
{

namespace
{

/// Longer than any list that a setting takes, so that nothing huge is ever converted.
constexpr Py_ssize_t LONGEST_LIST = Py_ssize_t{ 1 } << 20;

bool is_whole(double number) { return std::abs(number) < 0x1p62 && number == std::floor(number); }

bool narrow(std::complex<double> number, std::complex<float>& item)
{
    item = std::complex<float>(number);
    return true;
}

bool narrow(std::complex<double> number, float& item)
{
    item = static_cast<float>(number.real());
    return number.imag() == 0;
}

bool narrow(std::complex<double> number, int64_t& item)
{
    const bool whole = number.imag() == 0 && is_whole(number.real());
    item = whole ? static_cast<int64_t>(number.real()) : 0;
    return whole;
}

py::array
numbers_in(const char* setting, py::handle value, const std::string& accepted, int dimensions)
{
    const Py_ssize_t length = PyObject_Length(value.ptr());
    PyErr_Clear();
    if (length < 0 || length > LONGEST_LIST)
        refuse(setting, accepted, value);
    py::array given = py::array::ensure(value);
    const std::string numeric_kinds = "iufc";
    if (!given || given.ndim() != dimensions ||
        numeric_kinds.find(given.dtype().kind()) == std::string::npos)
        refuse(setting, accepted, value);
    return given;
}

} // namespace

void refuse(const std::string& setting, const std::string& accepted, py::handle value)
{
    const auto shown = py::module_::import("reprlib").attr("repr")(value).cast<std::string>();
    throw py::value_error(setting + " must be " + accepted + ", not " + shown);
}

bool to_flag(const char* setting, py::handle value)
{
    if (!py::isinstance<py::bool_>(value))
        refuse(setting, "True or False", value);
    return value.cast<bool>();
}

double to_real(const char* setting, py::handle value, const std::string& accepted)
{
    const bool is_real = py::isinstance(value, py::module_::import("numbers").attr("Real"));
    const double number = is_real ? PyFloat_AsDouble(value.ptr()) : 0;
    if (is_real && !py::isinstance<py::bool_>(value) && !PyErr_Occurred())
        return number;
    PyErr_Clear();
    refuse(setting, accepted, value);
}

int64_t to_integer(const char* setting, py::handle value, const std::string& accepted)
{
    const double number = to_real(setting, value, accepted);
    if (!is_whole(number))
        refuse(setting, accepted, value);
    return static_cast<int64_t>(number);
}

std::string to_name(const char* setting, py::handle value, const std::string& accepted)
{
    if (!py::isinstance<py::str>(value) || !value.attr("isprintable")().cast<bool>())
        refuse(setting, accepted, value);
    return value.cast<std::string>();
}

template <typename Item>
std::vector<Item> to_list(const char* setting, py::handle value, const std::string& accepted)
{
    const py::array_t<std::complex<double>> numbers(numbers_in(setting, value, accepted, 1));
    std::vector<Item> items(numbers.size());
    for (size_t i = 0; i < items.size(); i++)
        if (!narrow(numbers.at(i), items[i]))
            refuse(setting, accepted, value);
    return items;
}

template std::vector<int64_t> to_list(const char*, py::handle, const std::string&);
template std::vector<float> to_list(const char*, py::handle, const std::string&);
template std::vector<std::complex<float>> to_list(const char*, py::handle, const std::string&);

std::vector<double> to_reals(const char* setting, py::handle value)
{
    const std::string accepted = "a number, or a list of numbers";
    if (!py::isinstance<py::sequence>(value) ||
        py::getattr(value, "ndim", py::int_(1)).equal(py::int_(0)))
        return { to_real(setting, value, accepted) };
    const std::vector<float> list = to_list<float>(setting, value, accepted);
    return { list.begin(), list.end() };
}

std::vector<double>
to_rows(const char* setting, py::handle value, size_t width, const std::string& accepted)
{
    const py::array given = numbers_in(setting, value, accepted, 2);
    if (static_cast<size_t>(given.shape(1)) != width || given.dtype().kind() == 'c')
        refuse(setting, accepted, value);
    const py::array_t<double, py::array::c_style | py::array::forcecast> numbers(given);
    return { numbers.data(), numbers.data() + numbers.size() };
}

bool is_amplifier_file(py::handle value)
{
    if (!py::isinstance<py::str>(value))
        return py::hasattr(value, "__fspath__");
    return value.attr("lower")()
        .attr("endswith")(py::make_tuple(".csv", ".tsv", ".txt", ".yaml", ".yml"))
        .cast<bool>();
}

std::vector<fbmcclip_amplifier_row> to_amplifier_rows(py::handle value, const std::string& accepted)
{
    const std::vector<double> numbers = to_rows("amplifier", value, 3, accepted);
    std::vector<fbmcclip_amplifier_row> rows(numbers.size() / 3);
    py::module_::import("gnuradio.fbmcclip.files.amplifier_smoothing")
        .attr("warn_of_a_wrong_gain")(
            py::array_t<double>({ rows.size(), size_t{ 3 } }, numbers.data()));
    for (size_t i = 0; i < rows.size(); i++)
        rows[i] = { numbers[3 * i], numbers[3 * i + 1], numbers[3 * i + 2] };
    return rows;
}

std::optional<double> to_optional_real(const char* setting, py::handle value)
{
    return value.is_none() ? std::nullopt
                           : std::optional(to_real(setting, value, "a number or None"));
}

std::string to_key(py::handle value)
{
    return value.is_none() ? "" : to_name("length_tag_key", value, "a string");
}

std::vector<std::complex<float>> to_channel_taps(py::handle value)
{
    if (value.is_none())
        return {};
    return to_list<std::complex<float>>("channel_taps", value, "a list of numbers");
}

link::sptr to_link(py::handle value)
{
    if (!value.is_none() && !py::isinstance<link>(value))
        refuse("link", "a link, such as fbmcclip.link('bnc-ofdm')", value);
    return value.cast<link::sptr>();
}

} // namespace gr::fbmcclip::python
