// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"

#include <gnuradio/fbmcclip/clip_filter.h>

namespace gr::fbmcclip
{

namespace
{

stream_shape shape_of(const fbmcclip_link* link)
{
    const framing samples{ link->frame.period, link->frame.tail };
    stream_shape shape{ samples, { samples } };
    shape.whole_units = false;
    shape.frame = link->frame.samples;
    return shape;
}

class clip_filter_impl : public clip_filter, public stream_block
{
public:
    clip_filter_impl(const link::sptr& link, const std::string& length_tag_key)
        : gr::block("clip_filter", ports<gr_complex>(), ports<gr_complex>()),
          stream_block(link, shape_of(kernel_of(link)), length_tag_key),
          d_kernel(created(fc_refilter_create(pool(), &link->kernel()->model)))
    {
        use_level(FC_CLIP_DB);
    }

private:
    size_t process(const buffers& io, size_t count) override
    {
        return fc_refilter_execute(
            d_kernel, io.in<gr_complex>(), count, d_levels, io.out<gr_complex>());
    }

    size_t flush(const buffers& io) override
    {
        return fc_refilter_flush(d_kernel, io.out<gr_complex>());
    }

    void restart() override { fc_refilter_reset(d_kernel); }

    fc_refilter* const d_kernel;
};

} // namespace

clip_filter::sptr clip_filter::make(const link::sptr& link, const std::string& length_tag_key)
{
    fbmcclip_link_config filtered = kernel_of(link)->config;
    filtered.reduction = "clip-filter";
    link::make(filtered); // Refuses what this reduction cannot work with.
    return gnuradio::make_block_sptr<clip_filter_impl>(link, length_tag_key);
}

} // namespace gr::fbmcclip
