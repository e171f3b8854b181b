// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks `clipper` and `sspa`, which change each sample on its own.
#include "stream_block.h"

#include <gnuradio/fbmcclip/clipper.h>
#include <gnuradio/fbmcclip/sspa.h>

namespace gr::fbmcclip
{

namespace
{

stream_shape shape_of(const fbmcclip_link* link)
{
    stream_shape shape{ { 1 }, { { 1 } } };
    shape.batch = link ? 4096 : 1024; // Without a link, settings change at multiples of this.
    shape.frame = link ? link->frame.samples : 0;
    return shape;
}

template <typename Interface>
class sample_block : public Interface, public stream_block
{
public:
    void set_reference_power(double power) override
    {
        check(fc_check_reference_power(power));
        d_reference_power.set(power);
    }

protected:
    sample_block(const link::sptr& link, fc_level used, const std::string& length_tag_key)
        : stream_block(link, shape_of(optional_kernel(link)), length_tag_key),
          d_reference_power(link ? link->kernel()->frame.power : 1)
    {
        check(fc_simd_check());
        use_level(used);
        if (link) // These kernels are so cheap that they need long runs to outweigh a wake-up.
            buffer_frames_of(std::max<size_t>(link->frame_samples(), 1 << 15));
    }

    fc_cascade d_kernel{};

private:
    size_t process(const buffers& io, size_t count) override
    {
        return fc_cascade_advance(
            &d_kernel, io.in<gr_complex>(), d_levels, io.out<gr_complex>(), count);
    }

    size_t flush(const buffers& io) override
    {
        return fc_cascade_flush(&d_kernel, d_levels, io.out<gr_complex>());
    }

    void restart() override { fc_cascade_reset(&d_kernel); }

    void begin_frame() override
    {
        d_reference_power.pick_up(
            false, [&](double power) { d_kernel.rms = static_cast<float>(std::sqrt(power)); });
    }

    live<double> d_reference_power;
};

class clipper_impl : public sample_block<clipper>
{
public:
    clipper_impl(const link::sptr& link, const std::string& length_tag_key)
        : gr::block("clipper", ports<gr_complex>(), ports<gr_complex>()),
          sample_block(link, FC_CLIP_DB, length_tag_key)
    {
        const fc_geometry unframed{ shape_of(nullptr).batch, 0, 1 };
        d_kernel = fc_cascade_on(link ? fc_geometry_of(&link->kernel()->model.waveform) : unframed);
        fc_cascade_add(&d_kernel, &fc_clipper);
    }

    void set_clip_db(double level) override { set_own_level(FC_CLIP_DB, level); }
};

class sspa_impl : public sample_block<sspa>
{
public:
    sspa_impl(const link::sptr& link, const std::string& length_tag_key)
        : gr::block("sspa", ports<gr_complex>(), ports<gr_complex>()),
          sample_block(link, FC_INPUT_BACKOFF_DB, length_tag_key)
    {
        const fc_model* model = created(fc_model_without_inverse(pool(), kernel_of(link)->model));
        d_kernel = fc_cascade_on(fc_geometry_of(&model->config.waveform));
        fc_cascade_add(&d_kernel, fc_model_amplifier_create(pool(), model));
        created(!fc_pool_failed(pool()));
    }

    void set_input_backoff_db(double level) override { set_own_level(FC_INPUT_BACKOFF_DB, level); }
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

sspa::sptr sspa::make(const link::sptr& link,
                      std::optional<double> reference_power,
                      const std::string& length_tag_key)
{
    sptr block = gnuradio::make_block_sptr<sspa_impl>(link, length_tag_key);
    if (reference_power)
        block->set_reference_power(*reference_power);
    return block;
}

} // namespace gr::fbmcclip
