// SPDX-License-Identifier: GPL-3.0-or-later
// Single frames through drawn channels, for the lab. None of it is public.
#include "bindings.h"
#include "settings.h"

#include <pybind11/numpy.h>

namespace gr::fbmcclip::python
{

namespace
{

using complex_array = py::array_t<fc_complex, py::array::c_style | py::array::forcecast>;

/// The taps that a `channel` block of the same settings has in one frame after the other.
class channel_draws
{
public:
    channel_draws(const link::sptr& link, const py::dict& settings)
        : d_kernel(create(kernel_of(link), settings))
    {
    }

    size_t steady_samples() const { return fbmcclip_channel_steady_samples(d_kernel.get()); }

    complex_array draw(size_t count)
    {
        complex_array rows({ count, fbmcclip_channel_taps(d_kernel.get()).count });
        for (size_t row = 0; row < count; row++) {
            fbmcclip_channel_fade(d_kernel.get());
            const fbmcclip_taps taps = fbmcclip_channel_taps(d_kernel.get());
            std::copy_n(taps.values, taps.count, rows.mutable_data(row));
        }
        return rows;
    }

private:
    static owned<fbmcclip_channel> create(const fbmcclip_link* link, const py::dict& settings)
    {
        fbmcclip_channel_config config = fbmcclip_channel_defaults();
        config_editor editor(fc_channel_settings, &config);
        editor.set_all(settings);
        return create_owned(fbmcclip_channel_create, fbmcclip_channel_destroy, link, &config);
    }

    const owned<fbmcclip_channel> d_kernel;
};

class frame_trial
{
public:
    frame_trial(const link::sptr& link, const py::dict& receiver)
        : d_carriers(kernel_of(link)->frame.carriers), d_kernel(create(link->kernel(), receiver))
    {
    }

    size_t bit_errors(const complex_array& taps, double noise_power, uint64_t seed, bool perfect)
    {
        size_t errors = 0;
        check(
            fc_trial_bit_errors(d_kernel.get(), frame(taps, noise_power, seed), perfect, &errors));
        return errors;
    }

    std::array<size_t, 2> point_errors(const complex_array& taps, double noise_power, uint64_t seed)
    {
        std::array<size_t, 2> errors{};
        check(fc_trial_point_errors(d_kernel.get(), frame(taps, noise_power, seed), errors.data()));
        return errors;
    }

    /// A row for each carrier: its noise gain and its leakage.
    py::array_t<float> impairments(const complex_array& taps, double noise_power)
    {
        const fc_impairment* rows = nullptr;
        check(fc_trial_impairments(d_kernel.get(), frame(taps, noise_power, 0), &rows));
        return py::array_t<float>({ d_carriers, size_t{ 2 } }, &rows->noise_gain);
    }

private:
    static owned<fc_trial> create(const fbmcclip_link* link, const py::dict& settings)
    {
        fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
        config_editor editor(fc_receiver_settings, &config);
        editor.set_all(settings);
        return create_owned(fc_trial_create, fc_trial_destroy, link, &config);
    }

    static fc_trial_frame frame(const complex_array& taps, double noise_power, uint64_t seed)
    {
        return { { taps.data(), static_cast<size_t>(taps.size()) }, noise_power, seed };
    }

    const size_t d_carriers;
    const owned<fc_trial> d_kernel;
};

} // namespace

void bind_trial(py::module_& module)
{
    using namespace py::literals;
    using without_gil = py::call_guard<py::gil_scoped_release>;
    py::class_<channel_draws>(module, "_channel_draws")
        .def(py::init<const link::sptr&, const py::dict&>())
        .def("steady_samples", &channel_draws::steady_samples)
        .def("draw", &channel_draws::draw);
    py::class_<frame_trial>(module, "_frame_trial")
        .def(py::init<const link::sptr&, const py::dict&>())
        .def("bit_errors",
             &frame_trial::bit_errors,
             "taps"_a,
             "noise_power"_a,
             "seed"_a,
             "perfect"_a,
             without_gil())
        .def("point_errors", &frame_trial::point_errors, without_gil())
        .def("impairments", &frame_trial::impairments);
}

} // namespace gr::fbmcclip::python
