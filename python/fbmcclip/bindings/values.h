// SPDX-License-Identifier: GPL-3.0-or-later
// Python values as C++ ones. A value of the wrong kind raises ValueError, naming the setting.
#pragma once

#include <gnuradio/fbmcclip/link.h>
#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

namespace gr::fbmcclip::python
{

namespace py = pybind11;

[[noreturn]] void refuse(const std::string& setting, const std::string& accepted, py::handle value);

/// `accepted` describes the values that are, for the message.
double to_real(const char* setting, py::handle value, const std::string& accepted = "a number");

/// Takes 1e6 too, but not 1.5.
int64_t
to_integer(const char* setting, py::handle value, const std::string& accepted = "a whole number");

bool to_flag(const char* setting, py::handle value);

std::string to_name(const char* setting, py::handle value, const std::string& accepted = "a name");

/// From any flat sequence of numbers. Item is int64_t, float or std::complex<float>.
template <typename Item>
std::vector<Item> to_list(const char* setting, py::handle value, const std::string& accepted);

/// From a number, or a flat sequence of them.
std::vector<double> to_reals(const char* setting, py::handle value);

/// From rows of so many real numbers, one row after the other.
std::vector<double>
to_rows(const char* setting, py::handle value, size_t width, const std::string& accepted);

/// Whether it is a path, or a string that ends as the name of a table's or a model's file does.
bool is_amplifier_file(py::handle value);

std::vector<fbmcclip_amplifier_row> to_amplifier_rows(py::handle value,
                                                      const std::string& accepted);

/// A fitted model in Python: a dict with the keys of its file, and nothing but numbers and lists.
py::dict dict_of(const fbmcclip_amplifier_model& model);

/// The values are left for a link to check.
fbmcclip_amplifier_model to_amplifier_model(const py::dict& values);

/// Gives a warning if the link's amplifier has memory, and was fitted at another rate.
link::sptr with_rate_checked(link::sptr own);

// For these, None is no value.
std::optional<double> to_optional_real(const char* setting, py::handle value);
std::string to_key(py::handle value);
std::vector<std::complex<float>> to_channel_taps(py::handle value);
link::sptr to_link(py::handle value);

} // namespace gr::fbmcclip::python
