// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"

#include <gnuradio/fbmcclip/clipper.h>

extern "C" {
#include "distortion/clipper.h"
}

namespace gr::fbmcclip
{

namespace
{

/// Without a link, settings change at multiples of this many samples.
constexpr size_t FREE_PERIOD = 1024;

fc_geometry geometry_of(const fbmcclip_link* link)
{
    return link ? fc_geometry{ link->symbol_samples, link->tail_samples, link->reference_power }
                : fc_geometry{ FREE_PERIOD, 0, 1 };
}

stream_shape shape_of(const fbmcclip_link* link)
{
    stream_shape shape{ { 1 }, { { 1 } } };
    shape.batch = geometry_of(link).period;
    shape.frame = link ? link->frame_samples : 0;
    return shape;
}

class clipper_impl : public clipper, public stream_block
{
public:
    clipper_impl(const link::sptr& link, const std::string& length_tag_key)
        : gr::block("clipper", ports<gr_complex>(), ports<gr_complex>()),
          stream_block(link, shape_of(optional_kernel(link)), length_tag_key),
          d_reference_power(geometry_of(optional_kernel(link)).power)
    {
        check(fc_simd_check());
        fc_clipper_init(&d_kernel, geometry_of(optional_kernel(link)));
    }

    void set_clip_db(double level) override { set_own_clip_db(level); }

    void set_reference_power(double power) override
    {
        check(fc_check_reference_power(power));
        d_reference_power.set(power);
    }

private:
    size_t process(const buffers& io, size_t count) override
    {
        fc_clipper_execute(&d_kernel, io.in<gr_complex>(), d_ratio, io.out<gr_complex>(), count);
        return count;
    }

    size_t flush(const buffers&) override
    {
        restart();
        return 0;
    }

    void restart() override { fc_clipper_reset(&d_kernel); }

    void begin_frame() override
    {
        if (const auto level = announce_clip_db())
            d_ratio = fc_clip_ratio(*level);
        d_reference_power.pick_up(false,
                                  [&](double power) { fc_clipper_set_power(&d_kernel, power); });
    }

    fc_clipper d_kernel{};
    float d_ratio = 0;
    live<double> d_reference_power;
};

} // namespace

clipper::sptr clipper::make(const link::sptr& link,
                            std::optional<double> clip_db,
                            std::optional<double> reference_power,
                            const std::string& length_tag_key)
{
    if (!link && !clip_db)
        throw std::invalid_argument("clip_db must be given, in dB, to a clipper without a link");
    if (!link && !reference_power)
        throw std::invalid_argument("reference_power must be given, as the input's mean power, to "
                                    "a clipper without a link");
    sptr block = gnuradio::make_block_sptr<clipper_impl>(link, length_tag_key);
    if (clip_db)
        block->set_clip_db(*clip_db);
    if (reference_power)
        block->set_reference_power(*reference_power);
    return block;
}

} // namespace gr::fbmcclip
