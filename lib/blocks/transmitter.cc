// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"

#include <gnuradio/fbmcclip/kernel/transmitter.h>
#include <gnuradio/fbmcclip/transmitter.h>

extern "C" {
#include "distortion/reduction.h"
}

namespace gr::fbmcclip
{

namespace
{

stream_shape shape_of(const fbmcclip_link* link)
{
    return { { link->info_bits },
             { { link->frame_samples, link->tail_samples } },
             leftover::padded };
}

class transmitter_impl : public transmitter, public stream_block
{
public:
    transmitter_impl(const link::sptr& link, const std::string& length_tag_key)
        : gr::block("transmitter", ports<uint8_t>(), ports<gr_complex>()),
          stream_block(link, shape_of(kernel_of(link)), length_tag_key),
          d_kernel(create_owned(
              fbmcclip_transmitter_create, fbmcclip_transmitter_destroy, link->kernel())),
          d_clips(link->kernel()->reduction->distorts)
    {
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

    void begin_frame() override
    {
        if (const auto level = d_clips ? announce_clip_db() : std::nullopt)
            check(fbmcclip_transmitter_set_clip_db(d_kernel.get(), *level));
    }

    const owned<fbmcclip_transmitter> d_kernel;
    const bool d_clips;
};

} // namespace

transmitter::sptr transmitter::make(const link::sptr& link, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<transmitter_impl>(link, length_tag_key);
}

} // namespace gr::fbmcclip
