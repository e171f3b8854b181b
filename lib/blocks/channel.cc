// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"
#include "tags.h"
#include "with_taps.h"

#include <gnuradio/fbmcclip/channel.h>

namespace gr::fbmcclip
{

namespace
{

using settings = with_taps<fbmcclip_channel_config>;

stream_shape shape_of(const fbmcclip_link* link)
{
    stream_shape shape{ { 1 }, { { 1 } } };
    shape.batch = 2048;
    shape.frame = link ? link->frame.period : 0; // The taps may change that often.
    return shape;
}

settings checked(const fbmcclip_link* link, fbmcclip_channel_config config)
{
    check(fc_channel_check(link, &config));
    return settings(config);
}

class channel_impl : public channel, public stream_block
{
public:
    channel_impl(const link::sptr& link,
                 const fbmcclip_channel_config& config,
                 const std::string& length_tag_key)
        : gr::block("channel", ports<gr_complex>(), ports<gr_complex>()),
          stream_block(link, shape_of(optional_kernel(link)), length_tag_key),
          d_link(optional_kernel(link)),
          d_settings(checked(d_link, config)),
          d_kernel(create_owned(fbmcclip_channel_create, fbmcclip_channel_destroy, d_link, &config))
    {
        if (link)
            buffer_frames_of(link->frame_samples());
    }

    void set_channel(const std::string& channel) override
    {
        change(&fbmcclip_channel_config::channel, channel.c_str());
    }

    void set_noise_power(double noise_power) override
    {
        change(&fbmcclip_channel_config::noise_power, noise_power);
    }

    void set_channel_taps(const std::vector<gr_complex>& taps) override
    {
        change(&fbmcclip_channel_config::channel_taps, { taps.data(), taps.size() });
    }

    void set_fading(const std::string& fading) override
    {
        change(&fbmcclip_channel_config::fading, fading.c_str());
    }

    void set_sites(int64_t sites) override { change(&fbmcclip_channel_config::sites, sites); }

    void set_radius_km(double radius_km) override
    {
        change(&fbmcclip_channel_config::radius_km, radius_km);
    }

    void set_shadowing_db(double shadowing_db) override
    {
        change(&fbmcclip_channel_config::shadowing_db, shadowing_db);
    }

private:
    template <typename Field>
    void change(Field fbmcclip_channel_config::*field, Field value)
    {
        d_settings.edit([&](settings& own) { own = checked(d_link, own.with(field, value)); });
    }

    size_t process(const buffers& io, size_t count) override
    {
        fbmcclip_channel_execute(d_kernel.get(), io.in<gr_complex>(), io.out<gr_complex>(), count);
        return count;
    }

    size_t flush(const buffers&) override
    {
        fbmcclip_channel_flush(d_kernel.get());
        return 0;
    }

    void restart() override { fbmcclip_channel_reset(d_kernel.get()); }

    void begin_frame() override
    {
        const bool in_tail = position() > 0 && d_link && remaining() <= d_link->frame.tail;
        if (in_tail)
            return;
        const bool changed = (!d_link || position() % d_link->frame.samples == 0) && reconfigure();
        const size_t steady = fbmcclip_channel_steady_samples(d_kernel.get());
        const bool faded =
            steady > 0 && position() % steady == 0 && fbmcclip_channel_fade(d_kernel.get());
        if (changed || faded) {
            const fbmcclip_taps taps = fbmcclip_channel_taps(d_kernel.get());
            write_tag(tags::channel_taps(), pmt::init_c32vector(taps.count, taps.values));
        }
    }

    bool reconfigure()
    {
        bool changed = false;
        d_settings.pick_up(position() == 0, [&](const settings& own) {
            const fbmcclip_channel_config config = own.view();
            check(fbmcclip_channel_configure(d_kernel.get(), &config));
            write_tag(tags::noise_power(), pmt::from_double(config.noise_power));
            changed = true;
        });
        return changed;
    }

    const fbmcclip_link* const d_link; ///< May be null.
    live<settings> d_settings;
    const owned<fbmcclip_channel> d_kernel;
};

} // namespace

channel::sptr channel::make(const link::sptr& link,
                            const fbmcclip_channel_config& settings,
                            const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<channel_impl>(link, settings, length_tag_key);
}

} // namespace gr::fbmcclip
