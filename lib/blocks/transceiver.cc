// SPDX-License-Identifier: GPL-3.0-or-later
// A sink that receives and a source that sends, which share a station. GNU Radio has no stream
// loops, so the sink wakes the source with a message.
#include "stream_block.h"

#include <gnuradio/fbmcclip/transceiver.h>

#include <random>

namespace gr::fbmcclip
{
namespace
{

const char* const PDUS = "pdus";
const char* const CLOCK = "clock";

/// A station and its clock, for any thread.
class shared_station
{
public:
    shared_station(fc_station_config config, double sample_rate)
        : d_pool(created(fc_pool_create()), fc_pool_destroy),
          d_station(created(fc_station_create(d_pool.get(), config))),
          d_sample_rate(sample_rate)
    {
    }

    /// Calls a function of the station, with the time as its last argument.
    template <typename Function, typename... Arguments>
    auto call(Function function, Arguments... arguments)
    {
        const std::lock_guard lock(d_mutex);
        return function(d_station, arguments..., static_cast<double>(clock) / d_sample_rate);
    }

    std::atomic<uint64_t> clock = 0; ///< Samples received.

private:
    std::mutex d_mutex;
    const owned<fc_pool> d_pool;
    fc_station* const d_station;
    const double d_sample_rate;
};

class sending_half : public gr::block
{
public:
    sending_half(const link::sptr& link, const transceiver::settings& wanted)
        : gr::block("transceiver_out", io_signature::make(0, 0, 0), ports<gr_complex>()),
          d_pool(created(fc_pool_create()), fc_pool_destroy),
          d_lead(wanted.lead_samples)
    {
        share_planner_lock();
        const fc_sender_config config{ to_kernel(wanted.full_scale),
                                       { wanted.linearize, wanted.max_drive } };
        check(fc_sender_create(d_pool.get(), kernel_of(link), config, &d_sender));
        message_port_register_in(pmt::mp(CLOCK));
        set_msg_handler(pmt::mp(CLOCK), [](const pmt::pmt_t&) {});
    }

    fc_station_config station_config() const { return fc_station_config_for(d_sender); }
    void serve(std::shared_ptr<shared_station> station) { d_station = std::move(station); }

    /// The samples on their way are gone, so the lead is built up anew. The burst at hand is lost
    /// like any other.
    bool start() override
    {
        d_written = d_station->clock;
        d_left = 0;
        return block::start();
    }

    int general_work(int noutput_items,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        size_t count = std::min<uint64_t>(noutput_items, d_station->clock + d_lead - d_written);
        if (count > 0 && d_left == 0)
            make_burst();
        if (d_left > 0) {
            count = std::min(count, d_left);
            std::copy_n(d_next, count, out);
            d_next += count;
            d_left -= count;
        } else {
            std::fill_n(out, count, 0);
        }
        d_written += count;
        return static_cast<int>(count);
    }

private:
    void make_burst()
    {
        const auto [burst, predistortion] = d_station->call([](fc_station* station, double now) {
            return std::pair(fc_station_next_burst(station, now),
                             fc_station_predistortion(station));
        });
        if (burst.count > 0)
            d_left = fc_sender_execute(d_sender, burst, predistortion, &d_next);
    }

    const owned<fc_pool> d_pool;
    fc_sender* d_sender = nullptr;
    std::shared_ptr<shared_station> d_station;
    const uint64_t d_lead;
    uint64_t d_written = 0; ///< On the station's clock.
    const gr_complex* d_next = nullptr;
    size_t d_left = 0; ///< Of the burst at hand.
};

stream_shape receiving_shape()
{
    stream_shape shape{ { 1 }, {} };
    shape.batch = 2048; // The clock moves by so much at a time.
    return shape;
}

/// It takes the PDUs too. GNU Radio would end the other half with their source, as it has no input.
class receiving_half : public stream_block
{
public:
    receiving_half(const link::sptr& link, fbmcclip_receiver_config config)
        : gr::block("transceiver_in", ports<gr_complex>(), io_signature::make(0, 0, 0)),
          stream_block(link, receiving_shape(), ""),
          d_kernel(create_owned(fbmcclip_burst_receiver_create,
                                fbmcclip_burst_receiver_destroy,
                                kernel_of(link),
                                &config))
    {
        message_port_register_in(d_pdus);
        message_port_register_out(d_pdus);
        message_port_register_out(d_clock);
        set_msg_handler(d_pdus, [this](const pmt::pmt_t& message) { offer(message); });
    }

    fc_delivery delivery()
    {
        const auto publish = [](void* context, fbmcclip_bytes pdu) {
            auto* self = static_cast<receiving_half*>(context);
            self->message_port_pub(
                self->d_pdus,
                pmt::cons(pmt::make_dict(), pmt::init_u8vector(pdu.count, pdu.bytes)));
        };
        return { publish, this };
    }

    /// The station asks only while it hears a packet, and so in this block's thread.
    fc_curve_source curves() const
    {
        const auto renew = [](void* kernel) {
            fc_burst_receiver_renew_amplifier(static_cast<fbmcclip_burst_receiver*>(kernel));
        };
        const auto read = [](void* kernel, fbmcclip_amplifier_model* model) {
            return fbmcclip_burst_receiver_learned_amplifier(
                static_cast<fbmcclip_burst_receiver*>(kernel), model);
        };
        return { renew, read, d_kernel.get() };
    }

    void serve(std::shared_ptr<shared_station> station) { d_station = std::move(station); }

    uint64_t refused() const { return d_refused; }

private:
    void offer(const pmt::pmt_t& message)
    {
        fbmcclip_status status = fc_invalid("it must be a PDU of bytes");
        if (pmt::is_pair(message) && pmt::is_u8vector(pmt::cdr(message))) {
            fbmcclip_bytes pdu{};
            pdu.bytes = pmt::u8vector_elements(pmt::cdr(message), pdu.count);
            status = d_station->call(fc_station_offer, pdu);
        }
        if (status.code == FBMCCLIP_OK)
            return;
        if (const uint64_t count = ++d_refused; (count & (count - 1)) == 0)
            d_logger->warn("refused a message ({} so far): {}", count, status.message);
    }

    size_t process(const buffers& io, size_t count) override
    {
        const auto* samples = io.in<gr_complex>();
        size_t left = count;
        while (const auto* packet =
                   fbmcclip_burst_receiver_execute(d_kernel.get(), &samples, &left))
            d_station->call(fc_station_hear, packet);
        d_station->clock += count;
        message_port_pub(d_clock, pmt::PMT_T);
        return 0;
    }

    size_t flush(const buffers&) override
    {
        while (const auto* packet = fbmcclip_burst_receiver_flush(d_kernel.get()))
            d_station->call(fc_station_hear, packet);
        return 0;
    }

    void restart() override { fbmcclip_burst_receiver_reset(d_kernel.get()); }

    const owned<fbmcclip_burst_receiver> d_kernel;
    std::shared_ptr<shared_station> d_station;
    const pmt::pmt_t d_pdus = pmt::mp(PDUS), d_clock = pmt::mp(CLOCK);
    std::atomic<uint64_t> d_refused = 0;
};

/// It tells this start from the last, so no seed may choose it.
uint32_t new_session()
{
    std::random_device entropy;
    return std::uniform_int_distribution<uint32_t>(1, FC_SESSIONS - 1)(entropy);
}

class transceiver_impl : public transceiver
{
public:
    transceiver_impl(const link::sptr& link,
                     const settings& wanted,
                     const std::shared_ptr<sending_half>& sending,
                     std::shared_ptr<receiving_half> receiving)
        : hier_block2("transceiver", ports<gr_complex>(), ports<gr_complex>()),
          d_receiving(std::move(receiving))
    {
        fc_station_config config = sending->station_config();
        config.session = new_session();
        config.max_retries = wanted.max_retries;
        config.queue_limit = wanted.queue_seconds;
        config.delivery = d_receiving->delivery();
        config.curves = d_receiving->curves();
        d_station = std::make_shared<shared_station>(
            config, fc_burst_format_of(link->kernel()).sample_rate);
        sending->serve(d_station);
        d_receiving->serve(d_station);

        message_port_register_hier_in(pmt::mp(PDUS));
        message_port_register_hier_out(pmt::mp(PDUS));
        connect(self(), 0, d_receiving, 0);
        connect(sending, 0, self(), 0);
        msg_connect(self(), PDUS, d_receiving, PDUS);
        msg_connect(d_receiving, PDUS, self(), PDUS);
        msg_connect(d_receiving, CLOCK, sending, CLOCK);
    }

    packet_counts counts() const override
    {
        const fc_station_state now = d_station->call(fc_station_state_of);
        return { d_receiving->refused(), now.queued,    now.dropped,  now.sent, now.resent,
                 now.acknowledged,       now.abandoned, now.delivered };
    }

    link_state state() const override
    {
        const fc_station_state now = d_station->call(fc_station_state_of);
        return { now.is_connected,
                 static_cast<int64_t>(now.mode),
                 now.snr_db.given ? std::optional(now.snr_db.value) : std::nullopt,
                 now.bit_rate };
    }

    void set_mode(std::optional<int64_t> mode) override
    {
        const fbmcclip_optional number = to_kernel(mode);
        if (number.given)
            check(fc_check_mode(number.value));
        d_station->call([&](fc_station* station, double) { fc_station_set_mode(station, number); });
    }

private:
    const std::shared_ptr<receiving_half> d_receiving;
    std::shared_ptr<shared_station> d_station;
};

} // namespace

// The halves come first, as GNU Radio cannot undo a hierarchical block whose constructor throws.
transceiver::sptr transceiver::make(const link::sptr& link,
                                    const settings& wanted,
                                    const fbmcclip_receiver_config& receiving)
{
    check_count("max_retries", wanted.max_retries, 0, 100);
    check(fc_check_range("queue_seconds", wanted.queue_seconds, 1e-3, 1e6));
    check_count("lead_samples", wanted.lead_samples, 256, 1e9);
    const auto out = gnuradio::make_block_sptr<sending_half>(link, wanted);
    const auto in = gnuradio::make_block_sptr<receiving_half>(link, receiving);
    sptr block = gnuradio::make_block_sptr<transceiver_impl>(link, wanted, out, in);
    block->set_mode(wanted.mode);
    return block;
}

} // namespace gr::fbmcclip
