// SPDX-License-Identifier: GPL-3.0-or-later
// Intel ISA-L's arithmetic in GF(256), for the spare packets of a file.
#include "bindings.h"

#include <isa-l/erasure_code.h>
#include <pybind11/numpy.h>

namespace gr::fbmcclip::python
{

namespace
{

using byte_matrix = py::array_t<uint8_t, py::array::c_style>;

constexpr size_t TABLE_BYTES = 32; ///< That ISA-L makes of each coefficient.

/// ISA-L takes no pointers to const, even for what it only reads.
std::vector<uint8_t*> row_pointers(const byte_matrix& matrix)
{
    std::vector<uint8_t*> rows;
    for (py::ssize_t row = 0; row < matrix.shape(0); row++)
        rows.push_back(const_cast<uint8_t*>(matrix.data(row)));
    return rows;
}

byte_matrix gf_product(const byte_matrix& left, const byte_matrix& right)
{
    const auto fits = [](const byte_matrix& matrix) {
        return matrix.ndim() == 2 && matrix.size() > 0 && matrix.size() < INT_MAX / 64;
    };
    if (!fits(left) || !fits(right) || left.shape(1) != right.shape(0))
        throw std::invalid_argument("the matrices must fit each other, and not be empty or huge");
    byte_matrix product({ left.shape(0), right.shape(1) });
    const auto rows = static_cast<int>(left.shape(0)), terms = static_cast<int>(left.shape(1));
    const auto length = static_cast<int>(right.shape(1));
    std::vector<uint8_t*> sources = row_pointers(right), sums = row_pointers(product);
    std::vector<uint8_t> tables(TABLE_BYTES * left.size());
    ec_init_tables(terms, rows, const_cast<uint8_t*>(left.data()), tables.data());
    ec_encode_data(length, terms, rows, tables.data(), sources.data(), sums.data());
    return product;
}

} // namespace

void bind_galois(py::module_& module)
{
    module.def("_gf_product", gf_product, "left"_a, "right"_a);
    module.def("_gf_inverse", gf_inv, "element"_a);
}

} // namespace gr::fbmcclip::python
