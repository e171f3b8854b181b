// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks `mapper` and `llr_demapper`.
#include "stream_block.h"
#include "tags.h"

#include <gnuradio/fbmcclip/llr_demapper.h>
#include <gnuradio/fbmcclip/mapper.h>

namespace gr::fbmcclip
{

namespace
{

class mapper_impl : public mapper, public stream_block
{
public:
    mapper_impl(const link::sptr& link, const std::string& length_tag_key)
        : gr::block("mapper", ports<uint8_t>(), ports<gr_complex>()),
          stream_block(link, shape_of(kernel_of(link)), length_tag_key),
          d_constellation(link->kernel()->model.constellation)
    {
    }

private:
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        stream_shape shape{ { link->model.constellation.bits }, { { 1 } }, leftover::padded };
        shape.batch = 1024;
        return shape;
    }

    size_t process(const buffers& io, size_t count) override
    {
        const size_t points = count / d_constellation.bits;
        fc_map(&d_constellation, io.in<uint8_t>(), io.out<gr_complex>(), points);
        return points;
    }

    const fc_constellation& d_constellation;
};

fc_demapping demapping_named(const std::string& demapping)
{
    const char* name = demapping.c_str();
    check(fc_check_choice("demapping", &name, fc_demapping_name));
    return static_cast<fc_demapping>(fc_choice_index(fc_demapping_name, name));
}

bool estimates_variance(const std::string& variance)
{
    const fc_choices choices = [](size_t index) -> const char* {
        constexpr std::array<const char*, 2> names{ "exact", "ddm" };
        return index < names.size() ? names[index] : nullptr;
    };
    const char* name = variance.c_str();
    check(fc_check_choice("variance", &name, choices));
    return fc_choice_index(choices, name) > 0;
}

class llr_demapper_impl : public llr_demapper, public stream_block
{
public:
    llr_demapper_impl(const link::sptr& link,
                      const std::vector<double>& noise_power,
                      fc_demapping demapping,
                      bool estimates,
                      const std::string& length_tag_key)
        : gr::block("llr_demapper", ports<gr_complex, float>(), ports<float>()),
          stream_block(link, shape_of(kernel_of(link), estimates), length_tag_key),
          d_link(link->kernel()),
          d_kernel(created(fc_stream_demapper_create(pool(),
                                                     { &d_link->model.constellation,
                                                       d_link->frame.carriers,
                                                       d_link->frame.symbols,
                                                       demapping,
                                                       estimates }))),
          d_setting(noise_power)
    {
        check(status_of(noise_power));
    }

    void set_noise_power(const std::vector<double>& noise_power) override
    {
        check(status_of(noise_power));
        d_setting.set(noise_power);
    }

private:
    static stream_shape shape_of(const fbmcclip_link* link, bool estimates)
    {
        const size_t unit = estimates ? link->frame.points : 1;
        stream_shape shape{ { unit }, { { unit * link->model.constellation.bits } } };
        shape.whole_units = !estimates;
        shape.batch = estimates ? 1 : 1024;
        shape.frame = link->frame.points;
        shape.side_ratio = link->model.constellation.bits;
        return shape;
    }

    fbmcclip_status status_of(const std::vector<double>& powers) const
    {
        return fc_check_noise_powers(d_link->frame.carriers, powers.data(), powers.size());
    }

    size_t process(const buffers& io, size_t count) override
    {
        return d_link->model.constellation.bits * fc_stream_demapper_execute(d_kernel,
                                                                             position(),
                                                                             io.in<gr_complex>(),
                                                                             io.in<float>(1),
                                                                             io.out<float>(),
                                                                             count);
    }

    void restart() override { d_tagged = false; }

    void begin_frame() override
    {
        d_setting.pick_up(position() == 0, [&](const std::vector<double>& powers) {
            if (!d_tagged)
                fc_stream_demapper_set_noise(d_kernel, powers.data(), powers.size());
        });
    }

    void read_tag(const tag_t& tag) override
    {
        if (!pmt::eq(tag.key, tags::noise_power()))
            return;
        tags::read_numbers(tag.value, d_tag_powers);
        if (accepted(status_of(d_tag_powers))) {
            fc_stream_demapper_set_noise(d_kernel, d_tag_powers.data(), d_tag_powers.size());
            d_tagged = true;
        }
    }

    const fbmcclip_link* const d_link;
    fc_stream_demapper* const d_kernel;
    live<std::vector<double>> d_setting;
    std::vector<double> d_tag_powers;
    bool d_tagged = false;
};

} // namespace

mapper::sptr mapper::make(const link::sptr& link, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<mapper_impl>(link, length_tag_key);
}

llr_demapper::sptr llr_demapper::make(const link::sptr& link,
                                      const std::vector<double>& noise_power,
                                      const std::string& demapping,
                                      const std::string& variance,
                                      const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<llr_demapper_impl>(link,
                                                        noise_power,
                                                        demapping_named(demapping),
                                                        estimates_variance(variance),
                                                        length_tag_key);
}

} // namespace gr::fbmcclip
