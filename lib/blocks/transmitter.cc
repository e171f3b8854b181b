// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"

#include <gnuradio/fbmcclip/kernel/transmitter.h>
#include <gnuradio/fbmcclip/transmitter.h>

namespace gr::fbmcclip
{

namespace
{

stream_shape shape_of(const fbmcclip_link* link)
{
    return { { link->code.info_bits },
             { { link->frame.samples, link->frame.tail } },
             leftover::padded };
}

constexpr std::array SET_LEVEL{ fbmcclip_transmitter_set_clip_db,
                                fbmcclip_transmitter_set_bound,
                                fbmcclip_transmitter_set_input_backoff_db };

class transmitter_impl : public transmitter, public stream_block
{
public:
    transmitter_impl(const link::sptr& link, const std::string& length_tag_key)
        : gr::block("transmitter", ports<uint8_t>(), ports<gr_complex>()),
          stream_block(link, shape_of(kernel_of(link)), length_tag_key),
          d_kernel(create_owned(
              fbmcclip_transmitter_create, fbmcclip_transmitter_destroy, link->kernel()))
    {
        const fc_model_config& model = link->kernel()->model;
        if (model.reduction.type->distorts)
            use_level(FC_CLIP_DB);
        if (model.reduction.type->bounds_points)
            use_level(FC_BOUND);
        if (model.predistorts || model.linearizes)
            use_level(FC_INPUT_BACKOFF_DB);
        buffer_frames_of(link->frame_samples());
    }

private:
    size_t process(const buffers& io, size_t) override
    {
        return fbmcclip_transmitter_execute(d_kernel.get(), io.in<uint8_t>(), io.out<gr_complex>());
    }

    size_t flush(const buffers& io) override
    {
        return fbmcclip_transmitter_flush(d_kernel.get(), io.out<gr_complex>());
    }

    void restart() override { fbmcclip_transmitter_reset(d_kernel.get()); }

    fbmcclip_status set_level(fc_level level, double value) override
    {
        return SET_LEVEL[level](d_kernel.get(), value);
    }

    const owned<fbmcclip_transmitter> d_kernel;
};

} // namespace

transmitter::sptr transmitter::make(const link::sptr& link, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<transmitter_impl>(link, length_tag_key);
}

} // namespace gr::fbmcclip
