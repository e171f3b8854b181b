// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"

#include <gnuradio/fbmcclip/predistorter.h>

namespace gr::fbmcclip
{

namespace
{

stream_shape shape_of(const fbmcclip_link* link)
{
    stream_shape shape{ { link->frame.carriers }, { { link->frame.carriers } }, leftover::padded };
    shape.frame = link->frame.points;
    return shape;
}

class predistorter_impl : public predistorter, public stream_block
{
public:
    predistorter_impl(const link::sptr& link, const std::string& length_tag_key)
        : gr::block("predistorter", ports<gr_complex>(), ports<gr_complex>()),
          stream_block(link, shape_of(link->kernel()), length_tag_key),
          d_kernel(created(fc_predistorter_create(
              pool(), created(fc_model_create(pool(), &link->kernel()->model)))))
    {
        d_levels = fc_levels_of(link->kernel());
        use_level(FC_INPUT_BACKOFF_DB);
        if (link->kernel()->model.reduction.type->distorts)
            use_level(FC_CLIP_DB);
    }

private:
    size_t process(const buffers& io, size_t count) override
    {
        const fc_symbol moved = d_kernel->step(d_kernel, { io.in<gr_complex>(), d_levels });
        std::copy_n(moved.points, count, io.out<gr_complex>());
        return count;
    }

    fc_reducer* const d_kernel;
};

} // namespace

predistorter::sptr predistorter::make(const link::sptr& link, const std::string& length_tag_key)
{
    if (!kernel_of(link)->model.has_amplifier)
        throw std::invalid_argument(
            "amplifier must be a model or a table for a predistorter, not none");
    return gnuradio::make_block_sptr<predistorter_impl>(link, length_tag_key);
}

} // namespace gr::fbmcclip
