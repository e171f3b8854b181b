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
    shape.surplus = 64; // What the clock held back, and what a slow sender adds to a batch.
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

    void set_doppler_hz(double doppler_hz) override
    {
        change(&fbmcclip_channel_config::doppler_hz, doppler_hz);
    }

    void set_frequency_offset_hz(double frequency_offset_hz) override
    {
        change(&fbmcclip_channel_config::frequency_offset_hz, frequency_offset_hz);
    }

    void set_clock_offset_ppm(double clock_offset_ppm) override
    {
        change(&fbmcclip_channel_config::clock_offset_ppm, clock_offset_ppm);
    }

    void set_phase_noise_deg(double phase_noise_deg) override
    {
        change(&fbmcclip_channel_config::phase_noise_deg, phase_noise_deg);
    }

    void set_linewidth_hz(double linewidth_hz) override
    {
        change(&fbmcclip_channel_config::linewidth_hz, linewidth_hz);
    }

    void set_iq_image_db(std::optional<double> iq_image_db) override
    {
        change(&fbmcclip_channel_config::iq_image_db, to_kernel(iq_image_db));
    }

    void set_dc_db(std::optional<double> dc_db) override
    {
        change(&fbmcclip_channel_config::dc_db, to_kernel(dc_db));
    }

    void set_tone_db(std::optional<double> tone_db) override
    {
        change(&fbmcclip_channel_config::tone_db, to_kernel(tone_db));
    }

    void set_tone_hz(double tone_hz) override
    {
        change(&fbmcclip_channel_config::tone_hz, tone_hz);
    }

    void set_sample_bits(int64_t sample_bits) override
    {
        change(&fbmcclip_channel_config::sample_bits, sample_bits);
    }

    void set_reference_power(std::optional<double> reference_power) override
    {
        change(&fbmcclip_channel_config::reference_power, to_kernel(reference_power));
    }

private:
    template <typename Field>
    void change(Field fbmcclip_channel_config::*field, Field value)
    {
        d_settings.edit([&](settings& own) { own = checked(d_link, own.with(field, value)); });
    }

    size_t process(const buffers& io, size_t count) override
    {
        const size_t written = fbmcclip_channel_resample(
            d_kernel.get(), io.in<gr_complex>(), count, io.out<gr_complex>());
        d_written += written;
        return written;
    }

    size_t flush(const buffers& io) override
    {
        return fbmcclip_channel_drain(d_kernel.get(), io.out<gr_complex>());
    }

    uint64_t output_length(uint64_t items, size_t) const override
    {
        return d_written + fbmcclip_channel_output_count(d_kernel.get(), items - position());
    }

    /// The first output from that item on or, if the clock skips the item, the last one before it.
    uint64_t output_position(uint64_t item, size_t port) const override
    {
        return std::min(output_length(item, port), output_length(item + 1, port) - 1);
    }

    void restart() override { fbmcclip_channel_reset(d_kernel.get()); }

    void begin_frame() override
    {
        if (position() == 0)
            d_written = 0;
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
            fbmcclip_channel_config config = own.view();
            // A burst's new length is out with its first item, so its clock must stay.
            if (position() == 0 || is_endless())
                d_clock_offset_ppm = config.clock_offset_ppm;
            config.clock_offset_ppm = d_clock_offset_ppm;
            check(fbmcclip_channel_configure(d_kernel.get(), &config));
            write_tag(tags::noise_power(), pmt::from_double(config.noise_power));
            changed = true;
        });
        return changed;
    }

    const fbmcclip_link* const d_link; ///< May be null.
    live<settings> d_settings;
    const owned<fbmcclip_channel> d_kernel;
    uint64_t d_written = 0;        ///< Samples of this burst.
    double d_clock_offset_ppm = 0; ///< In force.
};

} // namespace

channel::sptr channel::make(const link::sptr& link,
                            const fbmcclip_channel_config& settings,
                            const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<channel_impl>(link, settings, length_tag_key);
}

} // namespace gr::fbmcclip
