// SPDX-License-Identifier: GPL-3.0-or-later
#include "advice.h"
#include "radio_time.h"
#include "stream_block.h"
#include "tags.h"

#include <gnuradio/fbmcclip/burst_receiver.h>

namespace gr::fbmcclip
{
namespace
{

stream_shape shape()
{
    stream_shape shape{ { 1 }, {} };
    shape.batch = 8192;
    return shape;
}

fbmcclip_receiver_config checked(const fbmcclip_link* link, fbmcclip_receiver_config config)
{
    check(fc_burst_receiver_check(link, &config));
    advise(link, config);
    return config;
}

pmt::pmt_t metadata_of(const fbmcclip_packet& packet)
{
    pmt::pmt_t metadata =
        tags::dict_of({ { "sequence", pmt::from_long(packet.sequence) },
                        { "position", pmt::from_uint64(std::max<int64_t>(packet.position, 0)) },
                        { "snr_db", pmt::from_double(packet.snr_db) },
                        { "frequency_offset_hz", pmt::from_double(packet.frequency_offset_hz) },
                        { "clock_offset_ppm", pmt::from_double(packet.clock_offset_ppm) },
                        { "clip_db", pmt::from_double(packet.clip_db) },
                        { "iterations", pmt::from_long(packet.iterations) } });
    if (packet.mode.given)
        metadata = pmt::dict_add(
            metadata, pmt::mp("mode"), pmt::from_long(std::lround(packet.mode.value)));
    for (const auto& [key, figure] : { std::pair{ "evm_percent", packet.evm_percent },
                                       std::pair{ "margin_db", packet.margin_db } })
        if (figure.given)
            metadata = pmt::dict_add(metadata, pmt::mp(key), pmt::from_double(figure.value));
    return metadata;
}

stream_clock clock_for(const fbmcclip_link* link)
{
    const fc_burst_format format = fc_burst_format_of(link);
    return { format.sample_rate, 2 * static_cast<int64_t>(fc_longest_burst(&format)) };
}

class burst_receiver_impl : public burst_receiver, public stream_block
{
public:
    burst_receiver_impl(const link::sptr& link, const fbmcclip_receiver_config& config)
        : gr::block("burst_receiver", ports<gr_complex>(), io_signature::make(0, 0, 0)),
          stream_block(link, shape(), ""),
          d_link(kernel_of(link)),
          d_settings(checked(d_link, config)),
          d_kernel(create_owned(
              fbmcclip_burst_receiver_create, fbmcclip_burst_receiver_destroy, d_link, &config)),
          d_clock(clock_for(d_link))
    {
        message_port_register_out(d_pdus);
        message_port_register_out(d_symbols);
    }

    fbmcclip_burst_counts counts() const override { return d_counts.get(); }

    void set_method(const std::string& method) override
    {
        change(&fbmcclip_receiver_config::method, method.c_str());
    }
    void set_iterations(int64_t iterations) override
    {
        change(&fbmcclip_receiver_config::iterations, iterations);
    }

    std::optional<fbmcclip_amplifier_model> learned_amplifier() const override
    {
        const std::lock_guard lock(d_learning);
        fbmcclip_amplifier_model model;
        if (!fbmcclip_burst_receiver_learned_amplifier(d_kernel.get(), &model))
            return std::nullopt;
        return model;
    }

private:
    template <typename Field>
    void change(Field fbmcclip_receiver_config::*field, Field value)
    {
        d_settings.edit([&](fbmcclip_receiver_config& own) {
            own.*field = value;
            own = checked(d_link, own);
        });
    }

    size_t process(const buffers& io, size_t count) override
    {
        const std::lock_guard lock(d_learning);
        pick_up_settings();
        const auto* samples = io.in<gr_complex>();
        while (const auto* packet =
                   fbmcclip_burst_receiver_execute(d_kernel.get(), &samples, &count))
            publish(*packet);
        return 0;
    }

    size_t flush(const buffers&) override
    {
        const std::lock_guard lock(d_learning);
        while (const auto* packet = fbmcclip_burst_receiver_flush(d_kernel.get()))
            publish(*packet);
        d_clock.clear();
        return 0;
    }

    void read_tag(const tag_t& tag) override
    {
        if (!d_clock.read(tag, static_cast<int64_t>(position())))
            accepted(fc_invalid("rx_time must be a time from 0 on, and rx_rate a number above 0"));
    }

    void restart() override
    {
        d_clock.clear();
        fbmcclip_burst_receiver_reset(d_kernel.get());
        read_counts();
    }

    /// A burst that the unlock has cut off counts as damaged, and those it has swallowed as lost.
    void resume() override { flush({}); }

    /// Before any samples, and not in each batch's first: the stream may pause between bursts.
    void pick_up_settings()
    {
        fbmcclip_burst_receiver* kernel = d_kernel.get();
        fc_burst_receiver_repair_symbols(kernel, shows_symbols());
        d_settings.pick_up(false, [&](const fbmcclip_receiver_config& own) {
            check(fbmcclip_burst_receiver_set_method(kernel, own.method));
            check(fbmcclip_burst_receiver_set_iterations(kernel, own.iterations));
        });
        levels().pick_up(false, [&](const live_levels& all) {
            check(fbmcclip_burst_receiver_set_bound(kernel, all[FC_BOUND].value));
            check(fbmcclip_burst_receiver_set_input_backoff_db(kernel,
                                                               all[FC_INPUT_BACKOFF_DB].value));
        });
    }

    bool shows_symbols() { return !pmt::is_null(message_subscribers(d_symbols)); }

    void read_counts() { d_counts.set(fbmcclip_burst_receiver_counts(d_kernel.get())); }

    void publish(const fbmcclip_packet& packet)
    {
        if (packet.verdict == FBMCCLIP_UNKNOWN_VERSION && !std::exchange(d_warned_of_version, true))
            d_logger->warn("the burst at sample {} is of another version of the air format",
                           packet.position);
        pmt::pmt_t metadata = metadata_of(packet);
        // A position may be a sample early, and so lie before a tag on the burst's own start.
        const auto lead = static_cast<int64_t>(d_link->frame.period);
        if (const auto time = d_clock.time_at(packet.position, lead))
            metadata = pmt::dict_add(metadata, tags::rx_time(), time->to_pmt());
        if (packet.bytes)
            message_port_pub(d_pdus,
                             pmt::cons(metadata, pmt::init_u8vector(packet.count, packet.bytes)));
        if (packet.symbols && shows_symbols())
            message_port_pub(
                d_symbols,
                pmt::cons(metadata, pmt::init_c32vector(packet.symbol_count, packet.symbols)));
        read_counts();
    }

    const fbmcclip_link* const d_link;
    live<fbmcclip_receiver_config> d_settings;
    const owned<fbmcclip_burst_receiver> d_kernel;
    mutable std::mutex d_learning; ///< Held while the kernel may learn.
    stream_clock d_clock;
    const pmt::pmt_t d_pdus = pmt::mp("pdus"), d_symbols = pmt::mp("symbols");
    live<fbmcclip_burst_counts> d_counts{ {} };
    bool d_warned_of_version = false;
};

} // namespace

burst_receiver::sptr burst_receiver::make(const link::sptr& link,
                                          const fbmcclip_receiver_config& settings)
{
    return gnuradio::make_block_sptr<burst_receiver_impl>(link, settings);
}

} // namespace gr::fbmcclip
