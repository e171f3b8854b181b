// SPDX-License-Identifier: GPL-3.0-or-later
#include "advice.h"
#include "stream_block.h"
#include "tags.h"
#include "with_taps.h"

#include <gnuradio/fbmcclip/receiver.h>

#include <mutex>

namespace gr::fbmcclip
{

namespace
{

using settings = with_taps<fbmcclip_receiver_config>;

constexpr std::array SET_LEVEL{ fbmcclip_receiver_set_clip_db,
                                fbmcclip_receiver_set_bound,
                                fbmcclip_receiver_set_input_backoff_db };

stream_shape shape_of(const fbmcclip_link* link)
{
    stream_shape shape{ { link->frame.samples, link->frame.tail },
                        { { link->code.info_bits }, { link->frame.points } } };
    shape.whole_units = false;
    return shape;
}

settings checked(const fbmcclip_link* link, fbmcclip_receiver_config config)
{
    check(fc_receiver_check(link, &config));
    advise(link, config);
    return settings(config);
}

class receiver_impl : public receiver, public stream_block
{
public:
    receiver_impl(const link::sptr& link,
                  const fbmcclip_receiver_config& config,
                  const std::string& length_tag_key)
        : gr::block("receiver", ports<gr_complex>(), ports<uint8_t, gr_complex>()),
          stream_block(link, shape_of(kernel_of(link)), length_tag_key),
          d_link(link->kernel()),
          d_settings(checked(d_link, config)),
          d_kernel(
              create_owned(fbmcclip_receiver_create, fbmcclip_receiver_destroy, d_link, &config))
    {
        message_port_register_out(d_port);
    }

    void set_method(const std::string& method) override
    {
        change(&fbmcclip_receiver_config::method, method.c_str());
    }

    void set_iterations(int64_t iterations) override
    {
        change(&fbmcclip_receiver_config::iterations, iterations);
    }

    void set_noise_power(std::optional<double> noise_power) override
    {
        change(&fbmcclip_receiver_config::noise_power, to_kernel(noise_power));
    }

    void set_channel_taps(const std::vector<gr_complex>& taps) override
    {
        change(&fbmcclip_receiver_config::channel_taps, { taps.data(), taps.size() });
    }

    std::optional<fbmcclip_amplifier_model> learned_amplifier() const override
    {
        const std::lock_guard lock(d_learning);
        fbmcclip_amplifier_model model;
        if (!fbmcclip_receiver_learned_amplifier(d_kernel.get(), &model))
            return std::nullopt;
        return model;
    }

private:
    template <typename Field>
    void change(Field fbmcclip_receiver_config::*field, Field value)
    {
        d_settings.edit([&](settings& own) { own = checked(d_link, own.with(field, value)); });
    }

    size_t process(const buffers& io, size_t count) override
    {
        const std::lock_guard lock(d_learning);
        return delivered(fbmcclip_receiver_execute(
            d_kernel.get(), io.in<gr_complex>(), count, io.out<uint8_t>(), io.out<gr_complex>(1)));
    }

    size_t flush(const buffers& io) override
    {
        const std::lock_guard lock(d_learning);
        return delivered(
            fbmcclip_receiver_flush(d_kernel.get(), io.out<uint8_t>(), io.out<gr_complex>(1)));
    }

    /// Returns the bits in that many frames.
    size_t delivered(size_t frames)
    {
        if (frames > 0 && !pmt::is_null(message_subscribers(d_port))) // A message allocates.
            publish_variances();
        return frames * d_link->code.info_bits;
    }

    void publish_variances()
    {
        const pmt::pmt_t variances = pmt::make_f32vector(d_link->frame.carriers, 0);
        size_t count = 0;
        fc_receiver_variances(d_kernel.get(), pmt::f32vector_writable_elements(variances, count));
        const fbmcclip_taps taps = fc_receiver_taps(d_kernel.get());
        const pmt::pmt_t about = pmt::dict_add(
            pmt::make_dict(), tags::channel_taps(), pmt::init_c32vector(taps.count, taps.values));
        message_port_pub(d_port, pmt::cons(about, variances));
    }

    void restart() override
    {
        fbmcclip_receiver_reset(d_kernel.get());
        d_tagged = {};
    }

    void begin_frame() override
    {
        fbmcclip_receiver* kernel = d_kernel.get();
        d_settings.pick_up(position() == 0, [&](const settings& own) {
            const fbmcclip_receiver_config config = own.view();
            check(fbmcclip_receiver_set_method(kernel, config.method));
            check(fbmcclip_receiver_set_iterations(kernel, config.iterations));
            if (!d_tagged.noise_power)
                check(fbmcclip_receiver_set_noise_power(kernel, config.noise_power));
            if (!d_tagged.channel_taps)
                check(fbmcclip_receiver_set_channel_taps(kernel, config.channel_taps));
        });
        levels().pick_up(position() == 0, [&](const live_levels& all) {
            for (size_t level = 0; level < all.size(); level++)
                if (!d_tagged.levels[level])
                    check(SET_LEVEL[level](kernel, all[level].value));
        });
    }

    void read_tag(const tag_t& tag) override
    {
        fbmcclip_receiver* kernel = d_kernel.get();
        if (pmt::eq(tag.key, tags::channel_taps())) {
            tags::read_taps(tag.value, d_tag_taps);
            const fbmcclip_taps taps{ d_tag_taps.data(), d_tag_taps.size() };
            d_tagged.channel_taps |= accepted(fbmcclip_receiver_set_channel_taps(kernel, taps));
        } else if (pmt::eq(tag.key, tags::noise_power())) {
            const fbmcclip_optional power{ true, tags::number_in(tag.value) };
            d_tagged.noise_power |= accepted(fbmcclip_receiver_set_noise_power(kernel, power));
        }
        for (size_t level = 0; level < FC_LEVEL_COUNT; level++)
            if (pmt::eq(tag.key, tags::level(level)))
                d_tagged.levels[level] |=
                    accepted(SET_LEVEL[level](kernel, tags::number_in(tag.value)));
    }

    const fbmcclip_link* const d_link;
    live<settings> d_settings;
    const owned<fbmcclip_receiver> d_kernel;
    mutable std::mutex d_learning; ///< Held while the kernel may learn.
    const pmt::pmt_t d_port = pmt::intern("variances");
    std::vector<gr_complex> d_tag_taps;

    /// Which settings the stream has taken over.
    struct {
        bool channel_taps, noise_power;
        std::array<bool, FC_LEVEL_COUNT> levels;
    } d_tagged{};
};

} // namespace

receiver::sptr receiver::make(const link::sptr& link,
                              const fbmcclip_receiver_config& settings,
                              const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<receiver_impl>(link, settings, length_tag_key);
}

} // namespace gr::fbmcclip
