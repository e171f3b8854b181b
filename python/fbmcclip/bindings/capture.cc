// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetic for surveying a capture and comparing it with what was sent, on NumPy's arrays.
// None is public.
#include "bindings.h"

#include <pybind11/numpy.h>

namespace gr::fbmcclip::python
{

namespace
{

using sample_array = py::array_t<fc_complex, py::array::c_style>;

fc_samples samples_in(const sample_array& array)
{
    return { array.data(), static_cast<size_t>(array.size()) };
}

void check_same_length(const sample_array& one, const sample_array& other)
{
    if (one.size() != other.size())
        throw std::invalid_argument("the two arrays must have the same length");
}

fc_alignment align_capture(const sample_array& sent, const sample_array& capture, double step)
{
    const fc_samples own = samples_in(sent), captured = samples_in(capture);
    const py::gil_scoped_release unlocked;
    fc_alignment found{};
    check(fc_capture_align(own, captured, step, nullptr, &found));
    return found;
}

/// For sent samples that start `shift` later than those of `old`.
fc_alignment realign_capture(const fc_alignment& old,
                             const sample_array& sent,
                             const sample_array& capture,
                             double step,
                             double shift)
{
    const double reach = static_cast<double>(old.count) / 2;
    const double place = static_cast<double>(old.first) + reach - shift;
    const fc_capture_guess guess{
        old.exact_delay + shift * old.step, old.step, old.frequency, place, reach
    };
    fc_alignment found{};
    check(fc_capture_align(samples_in(sent), samples_in(capture), step, &guess, &found));
    return found;
}

sample_array resample_capture(const fc_alignment& alignment, const sample_array& capture)
{
    sample_array out(static_cast<py::ssize_t>(alignment.count));
    check(fc_capture_resample(samples_in(capture), &alignment, out.mutable_data()));
    return out;
}

py::tuple matching_span(const sample_array& sent, const sample_array& received, double gain)
{
    check_same_length(sent, received);
    const fc_matching_span span = fc_find_matching_span(samples_in(sent), received.data(), gain);
    return py::make_tuple(span.first, span.end);
}

sample_array third_order(const sample_array& in)
{
    sample_array out(in.size());
    fc_third_order(samples_in(in), out.mutable_data());
    return out;
}

/// Along the last axis.
py::array_t<double> block_powers(const sample_array& blocks)
{
    const py::ssize_t last = blocks.ndim() - 1, size = blocks.shape(last);
    py::array_t<double> powers(std::vector(blocks.shape(), blocks.shape() + last));
    fc_block_powers(blocks.data(), size, powers.size(), powers.mutable_data());
    return powers;
}

size_t scale_finite(sample_array& samples, float gain)
{
    return fc_scale_finite(samples.mutable_data(), samples.size(), gain);
}

size_t count_at_full_scale(const sample_array& samples, float largest)
{
    return fc_count_at_full_scale(samples.data(), samples.size(), largest);
}

void fade(sample_array& samples, uint64_t first, uint64_t length, uint64_t ramp)
{
    fc_apply_fade({ length, ramp }, first, samples.mutable_data(), samples.size());
}

struct cross_spectrum {
    cross_spectrum(const sample_array& signal, const sample_array& reference, size_t bins)
    {
        check_same_length(signal, reference);
        check_count("bins", bins, 16, 0x1p20);
        sums = created(fc_cross_spectrum_create(pool.get(), bins));
        fc_cross_spectrum_measure(sums, signal.data(), reference.data(), signal.size());
    }

    template <typename Item>
    py::array_t<Item> copy_of(const void* values) const
    {
        return py::array_t<Item>(sums->size, static_cast<const Item*>(values));
    }

    owned<fc_pool> pool{ created(fc_pool_create()), fc_pool_destroy };
    fc_cross_spectrum* sums;
};

} // namespace

void bind_capture(py::module_& module)
{
    const auto in_place = py::arg("samples").noconvert(); // Or a copy would take the change.
    module.def("_block_powers", block_powers)
        .def("_scale_finite", scale_finite, in_place, py::arg("gain"))
        .def("_count_at_full_scale", count_at_full_scale)
        .def("_fade", fade, in_place, py::arg("first"), py::arg("length"), py::arg("ramp"));
    module.attr("_RESAMPLED_BAND") = FC_RESAMPLED_BAND;
    module.def("_matching_span", matching_span).def("_third_order", third_order);

    py::class_<fc_alignment>(module, "_alignment")
        .def(py::init(&align_capture))
        .def_readonly("delay", &fc_alignment::delay)
        .def_readonly("exact_delay", &fc_alignment::exact_delay)
        .def_readonly("step", &fc_alignment::step)
        .def_readonly("frequency", &fc_alignment::frequency)
        .def_readonly("gain", &fc_alignment::gain)
        .def_readonly("dc", &fc_alignment::dc)
        .def_readonly("coherence", &fc_alignment::coherence)
        .def_readonly("first", &fc_alignment::first)
        .def_readonly("count", &fc_alignment::count)
        .def("is_filtered", fc_capture_is_filtered)
        .def("moved", realign_capture)
        .def("resample", resample_capture);

    using spectrum = const cross_spectrum&;
    py::class_<cross_spectrum>(module, "_cross_spectrum")
        .def(py::init<const sample_array&, const sample_array&, size_t>())
        .def("power", [](spectrum self) { return self.copy_of<double>(self.sums->power); })
        .def("reference_power",
             [](spectrum self) { return self.copy_of<double>(self.sums->reference_power); })
        .def("cross",
             [](spectrum self) { return self.copy_of<std::complex<double>>(self.sums->cross); })
        .def("evm", [](spectrum self, double low, double high) {
            return fc_cross_spectrum_evm(self.sums, low, high);
        });

    py::class_<fc_rails>(module, "_rails")
        .def(py::init([] { return fc_rails{}; }))
        .def("add",
             [](fc_rails& self, const sample_array& samples) {
                 fc_rails_add(&self, samples.data(), samples.size());
             })
        .def("clipped_share", fc_rails_clipped_share);
}

} // namespace gr::fbmcclip::python
