// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks `mapper` and `llr_demapper`.
#include "stream_block.h"
#include "tags.h"

#include <gnuradio/fbmcclip/llr_demapper.h>
#include <gnuradio/fbmcclip/mapper.h>

extern "C" {
#include "mapping/stream_demapper.h"
}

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
          d_constellation(link->kernel()->constellation)
    {
    }

private:
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        stream_shape shape{ { link->constellation.bits }, { { 1 } }, leftover::padded };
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

fbmcclip_status check_noise_power(double noise_power)
{
    return fc_check_range("noise_power", noise_power, 0, FC_MAX_POWER);
}

fc_demapping demapping_named(const std::string& demapping)
{
    const char* name = demapping.c_str();
    check(fc_check_choice("demapping", &name, fc_demapping_name));
    return static_cast<fc_demapping>(fc_choice_index(fc_demapping_name, name));
}

class llr_demapper_impl : public llr_demapper, public stream_block
{
public:
    llr_demapper_impl(const link::sptr& link,
                      double noise_power,
                      fc_demapping demapping,
                      const std::string& length_tag_key)
        : gr::block("llr_demapper", ports<gr_complex, float>(), ports<float>()),
          stream_block(link, shape_of(kernel_of(link)), length_tag_key),
          d_kernel(created(
              fc_stream_demapper_create(pool(), &link->kernel()->constellation, demapping))),
          d_label_bits(link->kernel()->constellation.bits),
          d_setting(noise_power)
    {
        check(check_noise_power(noise_power));
    }

    void set_noise_power(double noise_power) override
    {
        check(check_noise_power(noise_power));
        d_setting.set(noise_power);
    }

private:
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        stream_shape shape{ { 1 }, { { link->constellation.bits } } };
        shape.batch = FC_STREAM_DEMAPPER_POINTS;
        shape.frame = link->frame_points;
        shape.side_ratio = link->constellation.bits;
        return shape;
    }

    size_t process(const buffers& io, size_t count) override
    {
        const auto noise_power = static_cast<float>(d_tagged.value_or(d_noise_power));
        fc_stream_demapper_execute(
            d_kernel, io.in<gr_complex>(), io.in<float>(1), noise_power, io.out<float>(), count);
        return count * d_label_bits;
    }

    void restart() override { d_tagged.reset(); }

    void begin_frame() override
    {
        d_setting.pick_up(false, [&](double noise_power) { d_noise_power = noise_power; });
    }

    void read_tag(const tag_t& tag) override
    {
        if (pmt::eq(tag.key, tags::noise_power()) &&
            accepted(check_noise_power(tags::number_in(tag.value))))
            d_tagged = tags::number_in(tag.value);
    }

    fc_stream_demapper* const d_kernel;
    const size_t d_label_bits;
    live<double> d_setting;
    double d_noise_power = 0;
    std::optional<double> d_tagged;
};

} // namespace

mapper::sptr mapper::make(const link::sptr& link, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<mapper_impl>(link, length_tag_key);
}

llr_demapper::sptr llr_demapper::make(const link::sptr& link,
                                      double noise_power,
                                      const std::string& demapping,
                                      const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<llr_demapper_impl>(
        link, noise_power, demapping_named(demapping), length_tag_key);
}

} // namespace gr::fbmcclip
