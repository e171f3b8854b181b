// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "values.h"

#include <gnuradio/fbmcclip/linked_block.h>

namespace gr::fbmcclip::python
{

template <typename Block>
using block_class =
    py::class_<Block, linked_block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

inline std::string to_key(py::handle value)
{
    return value.is_none() ? "" : to_name("length_tag_key", value, "a string");
}

/// Binds a block that needs nothing but a link.
template <typename Block>
void bind_plain_block(py::module_& module, const char* name, const char* doc)
{
    block_class<Block>(module, name, doc)
        .def(py::init([](const py::object& link, const py::object& key) {
                 return Block::make(to_link(link), to_key(key));
             }),
             py::arg("link"),
             py::kw_only(),
             py::arg("length_tag_key") = "");
}

void bind_link(py::module_& module);
void bind_chain(py::module_& module);
void bind_stages(py::module_& module);
void bind_amplifier(py::module_& module);
void bind_probes(py::module_& module);
void bind_lab(py::module_& module);

} // namespace gr::fbmcclip::python
