// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks `clip_filter`, `rcfbd` and `predistorter`, which each run one of a link's reducers.
#include "stream_block.h"

#include <gnuradio/fbmcclip/clip_filter.h>
#include <gnuradio/fbmcclip/predistorter.h>
#include <gnuradio/fbmcclip/rcfbd.h>

namespace gr::fbmcclip
{

namespace
{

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
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        const framing samples{ link->frame.period, link->frame.tail };
        stream_shape shape{ samples, { samples } };
        shape.whole_units = false;
        shape.frame = link->frame.samples;
        return shape;
    }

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

io_signature::sptr vectors_of(const link::sptr& link)
{
    return io_signature::make(
        1, 1, static_cast<int>(link->settings().fft_size * sizeof(gr_complex)));
}

class rcfbd_impl : public rcfbd, public stream_block
{
public:
    rcfbd_impl(const link::sptr& link, const settings& own, const std::string& length_tag_key)
        : gr::block("rcfbd", vectors_of(link), vectors_of(link)),
          stream_block(link, shape_of(link->kernel()), length_tag_key),
          d_kernel(created(fc_vector_rcfbd_create(pool(),
                                                  &link->kernel()->model.reduction,
                                                  link->settings().constellation,
                                                  own.shifted))),
          d_size(link->settings().fft_size),
          d_skipped(own.skip_symbols),
          d_reference_power(own.reference_power.value_or(fc_vector_rcfbd_energy(d_kernel)))
    {
        use_level(FC_CLIP_DB);
        use_level(FC_BOUND);
        buffer_frames_of(link->kernel()->frame.symbols);
    }

    void set_clip_db(double level) override { set_own_level(FC_CLIP_DB, level); }
    void set_bound(double bound) override { set_own_level(FC_BOUND, bound); }

    void set_reference_power(double power) override
    {
        check(fc_check_reference_power(power));
        d_reference_power.set(power);
    }

private:
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        stream_shape shape{ { 1 }, { { 1 } } };
        shape.frame = link->frame.symbols;
        return shape;
    }

    size_t process(const buffers& io, size_t) override
    {
        if (position() < d_skipped)
            std::copy_n(io.in<gr_complex>(), d_size, io.out<gr_complex>());
        else
            fc_vector_rcfbd_execute(
                d_kernel, io.in<gr_complex>(), d_levels, d_energy, io.out<gr_complex>());
        return 1;
    }

    void begin_frame() override
    {
        d_reference_power.pick_up(false,
                                  [&](double power) { d_energy = static_cast<float>(power); });
    }

    fc_vector_rcfbd* const d_kernel;
    const size_t d_size;
    const uint64_t d_skipped;
    live<double> d_reference_power;
    float d_energy = 0;
};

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
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        stream_shape shape{ { link->frame.carriers },
                            { { link->frame.carriers } },
                            leftover::padded };
        shape.frame = link->frame.points;
        return shape;
    }

    size_t process(const buffers& io, size_t count) override
    {
        const fc_symbol moved = d_kernel->step(d_kernel, { io.in<gr_complex>(), d_levels });
        std::copy_n(moved.points, count, io.out<gr_complex>());
        return count;
    }

    fc_reducer* const d_kernel;
};

} // namespace

clip_filter::sptr clip_filter::make(const link::sptr& link, const std::string& length_tag_key)
{
    fbmcclip_link_config filtered = kernel_of(link)->config;
    filtered.reduction = "clip-filter";
    link::make(filtered); // Refuses what this reduction cannot work with.
    return gnuradio::make_block_sptr<clip_filter_impl>(link, length_tag_key);
}

rcfbd::sptr
rcfbd::make(const link::sptr& link, const settings& settings, const std::string& length_tag_key)
{
    const fc_model_config& model = kernel_of(link)->model;
    check(fc_rcfbd_check(&model.reduction, model.predistorts));
    check(fc_check_reference_power(settings.reference_power.value_or(1)));
    check_count("skip_symbols", settings.skip_symbols, 0, 1e6);
    return gnuradio::make_block_sptr<rcfbd_impl>(link, settings, length_tag_key);
}

predistorter::sptr predistorter::make(const link::sptr& link, const std::string& length_tag_key)
{
    if (!kernel_of(link)->model.has_amplifier)
        throw std::invalid_argument(
            "amplifier must be a model or a table for a predistorter, not none");
    return gnuradio::make_block_sptr<predistorter_impl>(link, length_tag_key);
}

} // namespace gr::fbmcclip
