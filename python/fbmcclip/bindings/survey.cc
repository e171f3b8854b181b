// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetic of `fbmcclip measure`, on NumPy's arrays. None of it is public.
#include "bindings.h"

#include <pybind11/numpy.h>

extern "C" {
#include "measure/survey.h"
}

namespace gr::fbmcclip::python
{

namespace
{

using piece = py::array_t<fc_complex, py::array::c_style>;

/// Along the last axis.
py::array_t<double> block_powers(const piece& blocks)
{
    const py::ssize_t last = blocks.ndim() - 1, size = blocks.shape(last);
    py::array_t<double> powers(std::vector(blocks.shape(), blocks.shape() + last));
    fc_block_powers(blocks.data(), size, powers.size(), powers.mutable_data());
    return powers;
}

size_t scale_finite(piece& samples, float gain)
{
    return fc_scale_finite(samples.mutable_data(), samples.size(), gain);
}

size_t count_at_full_scale(const piece& samples, float largest)
{
    return fc_count_at_full_scale(samples.data(), samples.size(), largest);
}

void fade(piece& samples, uint64_t first, uint64_t length, uint64_t ramp)
{
    fc_apply_fade({ length, ramp }, first, samples.mutable_data(), samples.size());
}

} // namespace

void bind_survey(py::module_& module)
{
    const auto in_place = py::arg("samples").noconvert(); // Or a copy would take the change.
    module.def("_block_powers", block_powers)
        .def("_scale_finite", scale_finite, in_place, py::arg("gain"))
        .def("_count_at_full_scale", count_at_full_scale)
        .def("_fade", fade, in_place, py::arg("first"), py::arg("length"), py::arg("ramp"));
}

} // namespace gr::fbmcclip::python
