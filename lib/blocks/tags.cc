// SPDX-License-Identifier: GPL-3.0-or-later
#include "tags.h"

#include "kernel_support.h"

#include <array>
#include <cmath>

namespace gr::fbmcclip::tags
{

const pmt::pmt_t& level(size_t index)
{
    static const std::array<pmt::pmt_t, FC_LEVEL_COUNT> keys{
        pmt::intern(fc_level_name(FC_CLIP_DB)),
        pmt::intern(fc_level_name(FC_BOUND)),
        pmt::intern(fc_level_name(FC_INPUT_BACKOFF_DB))
    };
    return keys.at(index);
}

pmt::pmt_t dict_of(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [key, value] : entries)
        dict = pmt::dict_add(dict, pmt::intern(key), value);
    return dict;
}

double number_in(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    return pmt::is_real(value) || pmt::is_integer(value) ? pmt::to_double(value) : NAN;
}

namespace
{

template <typename Item, typename Number>
void assign(const Item* (*elements)(pmt::pmt_t, size_t&),
            const pmt::pmt_t& value,
            std::vector<Number>& numbers)
{
    size_t count = 0;
    const Item* items = elements(value, count);
    for (size_t i = 0; i < count; i++)
        numbers.emplace_back(items[i]);
}

/// Reads a uniform vector of reals, or else each item of a vector or tuple with `read`.
template <typename Number, typename Read>
void read_list(const pmt::pmt_t& value, std::vector<Number>& numbers, Read read)
{
    if (pmt::is_f32vector(value)) {
        assign(pmt::f32vector_elements, value, numbers);
    } else if (pmt::is_f64vector(value)) {
        assign(pmt::f64vector_elements, value, numbers);
    } else if (pmt::is_vector(value) || pmt::is_tuple(value)) {
        for (size_t i = 0; i < pmt::length(value); i++)
            numbers.emplace_back(
                read(pmt::is_tuple(value) ? pmt::tuple_ref(value, i) : pmt::vector_ref(value, i)));
    }
}

} // namespace

void read_taps(const pmt::pmt_t& value, std::vector<gr_complex>& taps)
{
    taps.clear();
    if (pmt::is_c32vector(value))
        assign(pmt::c32vector_elements, value, taps);
    else if (pmt::is_c64vector(value))
        assign(pmt::c64vector_elements, value, taps);
    else
        read_list(value, taps, [](const pmt::pmt_t& item) {
            return pmt::is_complex(item) ? pmt::to_complex(item) : number_in(item);
        });
    if (taps.empty())
        taps.emplace_back(NAN);
}

void read_numbers(const pmt::pmt_t& value, std::vector<double>& numbers)
{
    numbers.clear();
    read_list(value, numbers, number_in);
    if (numbers.empty())
        numbers.push_back(number_in(value));
}

} // namespace gr::fbmcclip::tags
