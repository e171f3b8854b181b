// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks `encoder` and `decoder`.
#include "stream_block.h"

#include <gnuradio/fbmcclip/decoder.h>
#include <gnuradio/fbmcclip/encoder.h>

namespace gr::fbmcclip
{

namespace
{

class encoder_impl : public encoder, public stream_block
{
public:
    encoder_impl(const link::sptr& link, const std::string& length_tag_key)
        : gr::block("encoder", ports<uint8_t>(), ports<uint8_t>()),
          stream_block(link, shape_of(kernel_of(link)), length_tag_key),
          d_kernel(created(fc_encoder_create(pool(), &link->kernel()->code))),
          d_coded_bits(link->kernel()->code.coded_bits)
    {
    }

private:
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        return { { link->code.info_bits }, { { link->code.coded_bits } }, leftover::padded };
    }

    size_t process(const buffers& io, size_t) override
    {
        fc_encoder_execute(d_kernel, io.in<uint8_t>(), io.out<uint8_t>());
        return d_coded_bits;
    }

    fc_encoder* const d_kernel;
    const size_t d_coded_bits;
};

class decoder_impl : public decoder, public stream_block
{
public:
    decoder_impl(const link::sptr& link, fc_decoding decoding, const std::string& length_tag_key)
        : gr::block("decoder", ports<float>(), ports<uint8_t, float>()),
          stream_block(link, shape_of(kernel_of(link)), length_tag_key),
          d_kernel(created(fc_decoder_create(pool(), &link->kernel()->code, decoding))),
          d_info_bits(link->info_bits())
    {
    }

private:
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        return { { link->code.coded_bits },
                 { { link->code.info_bits }, { link->code.coded_bits } } };
    }

    size_t process(const buffers& io, size_t) override
    {
        fc_decoder_execute(
            d_kernel, io.in<float>(), FC_EXTRINSIC, io.out<float>(1), io.out<uint8_t>());
        return d_info_bits;
    }

    fc_decoder* const d_kernel;
    const size_t d_info_bits;
};

} // namespace

encoder::sptr encoder::make(const link::sptr& link, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<encoder_impl>(link, length_tag_key);
}

decoder::sptr decoder::make(const link::sptr& link,
                            int64_t decoder_iterations,
                            double extrinsic_scale,
                            const std::string& length_tag_key)
{
    fbmcclip_receiver_config config = fbmcclip_receiver_defaults();
    config.decoder_iterations = decoder_iterations;
    config.extrinsic_scale = extrinsic_scale;
    check(fc_settings_check(fc_receiver_settings, &config));
    return gnuradio::make_block_sptr<decoder_impl>(link, fc_decoding_of(&config), length_tag_key);
}

} // namespace gr::fbmcclip
