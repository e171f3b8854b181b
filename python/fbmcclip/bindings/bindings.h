// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "settings.h"

#include <gnuradio/fbmcclip/linked_block.h>
#include <gnuradio/hier_block2.h>

namespace gr::fbmcclip::python
{

using namespace py::literals;

/// For the help, the default of an argument that must be told from the same value when given.
template <typename Value>
std::string shown(Value value)
{
    return py::repr(py::cast(value));
}

/// A Python value as the argument of this name and type.
template <typename Value>
Value to_argument(const char* setting, const py::object& value)
{
    if constexpr (std::is_same_v<Value, double>)
        return to_real(setting, value);
    else if constexpr (std::is_same_v<Value, int64_t>)
        return to_integer(setting, value);
    else if constexpr (std::is_same_v<Value, std::string>)
        return setting == std::string("length_tag_key") ? to_key(value) : to_name(setting, value);
    else if constexpr (std::is_same_v<Value, std::optional<double>>)
        return to_optional_real(setting, value);
    else if constexpr (std::is_same_v<Value, std::optional<int64_t>>)
        return value.is_none() ? Value() : to_integer(setting, value);
    else if constexpr (std::is_same_v<Value, std::vector<double>>)
        return to_reals(setting, value);
    else if constexpr (std::is_same_v<Value, std::vector<gr_complex>>)
        return to_channel_taps(value);
    else if constexpr (std::is_same_v<Value, link::sptr>)
        return to_link(value);
    else
        return value;
}

template <typename Block, typename... Bases>
using class_on = py::class_<Block, Bases..., gr::basic_block, std::shared_ptr<Block>>;

/// Its arguments take any Python value, so that a wrong one raises a ValueError that names it, and
/// not pybind11's TypeError. A block that takes no link has no set_link.
template <typename Block>
class block_class
    : public std::conditional_t<
          std::is_base_of_v<linked_block, Block>,
          class_on<Block, linked_block, gr::block>,
          class_on<
              Block,
              std::conditional_t<std::is_base_of_v<gr::block, Block>, gr::block, gr::hier_block2>>>
{
public:
    using block_class::class_::class_;

    /// The extras are pybind11's, and name the arguments of `make`.
    template <typename Make, typename... Extras>
    block_class& constructor(Make make, const Extras&... extras)
    {
        std::vector<const char*> names;
        (add_name(names, extras), ...);
        names.push_back("**kwargs");
        this->def(py::init(converting(std::function(make), names)), extras...);
        return *this;
    }

    /// Binds set_<name>(<name>).
    template <typename Value>
    block_class& setter(const char* name, void (Block::*set)(Value))
    {
        const auto call = [name, set](Block& self, const py::object& value) {
            (self.*set)(to_argument<std::decay_t<Value>>(name, value));
        };
        this->def((std::string("set_") + name).c_str(), call, py::arg(name));
        return *this;
    }

private:
    template <typename Value>
    using given = std::conditional_t<std::is_same_v<Value, py::kwargs>, py::kwargs, py::object>;

    static void add_name(std::vector<const char*>& names, py::arg one)
    {
        names.push_back(one.name);
    }
    static void add_name(std::vector<const char*>&, py::kw_only) {}

    template <typename... Values>
    static auto converting(const std::function<std::shared_ptr<Block>(Values...)>& make,
                           const std::vector<const char*>& names)
    {
        return [=](const given<std::decay_t<Values>>&... values) {
            auto name = names.begin(); // Braces evaluate in order.
            return std::apply(make,
                              std::tuple{ to_argument<std::decay_t<Values>>(*name++, values)... });
        };
    }
};

template <typename Receiver>
py::object learned_amplifier(const Receiver& receiver)
{
    const auto model = [&] {
        const py::gil_scoped_release release;
        return receiver.learned_amplifier();
    }();
    return model ? py::object(dict_of(*model)) : py::none();
}

constexpr const char* LEARNED_AMPLIFIER_HELP =
    "With learn_amplifier, the sender's amplifier as a fitted model. None while it seems linear.";

/// Binds a block that needs nothing but a link.
template <typename Block>
void bind_plain_block(py::module_& module, const char* name, const char* doc)
{
    block_class<Block>(module, name, doc)
        .constructor(&Block::make, "link"_a, py::kw_only(), "length_tag_key"_a = "");
}

void bind_link(py::module_& module);
void bind_chain(py::module_& module);
void bind_bursts(py::module_& module);
void bind_transceiver(py::module_& module);
void bind_stages(py::module_& module);
void bind_amplifier(py::module_& module);
void bind_linearization(py::module_& module);
void bind_probes(py::module_& module);
void bind_lab(py::module_& module);
void bind_capture(py::module_& module);
void bind_galois(py::module_& module);
void bind_trial(py::module_& module);

} // namespace gr::fbmcclip::python
