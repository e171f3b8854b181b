// SPDX-License-Identifier: GPL-3.0-or-later
#include "link_follower.h"
#include "radio_time.h"
#include "tags.h"

#include <gnuradio/fbmcclip/burst_transmitter.h>
#include <gnuradio/fbmcclip/kernel/burst.h>
#include <gnuradio/io_signature.h>

#include <deque>

namespace gr::fbmcclip
{
namespace
{

/// Message ports have no back-pressure, so a source that is faster than the air must lose packets.
constexpr size_t MOST_QUEUED_BYTES = size_t{ 64 } << 20;
constexpr size_t BYTES_TO_HOLD_A_PACKET = 128;

constexpr std::array SET_LEVEL{ fbmcclip_burst_transmitter_set_clip_db,
                                fbmcclip_burst_transmitter_set_bound,
                                fbmcclip_burst_transmitter_set_input_backoff_db };

/// PMT_NIL if the PDU has none.
pmt::pmt_t entry_of(const pmt::pmt_t& pdu, const pmt::pmt_t& key)
{
    const pmt::pmt_t metadata = pmt::car(pdu);
    return pmt::is_dict(metadata) ? pmt::dict_ref(metadata, key, pmt::PMT_NIL) : pmt::PMT_NIL;
}

/// NaN for what is no number.
double number_of(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    return pmt::is_integer(value) || pmt::is_real(value) ? pmt::to_double(value) : NAN;
}

struct waiting_packet {
    pmt::pmt_t bytes;
    std::optional<radio_time> time;
    std::optional<double> mode;
    size_t samples = 0; ///< Of a burst of its own, with the gap.

    fbmcclip_bytes for_kernel() const
    {
        fbmcclip_bytes packet{};
        packet.bytes = pmt::u8vector_elements(bytes, packet.count);
        return packet;
    }
};

class burst_transmitter_impl : public burst_transmitter, public link_follower
{
public:
    burst_transmitter_impl(const link::sptr& link,
                           std::optional<double> full_scale,
                           int64_t gap_samples,
                           const std::string& length_tag_key)
        : gr::block("burst_transmitter",
                    io_signature::make(0, 0, 0),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          link_follower(link),
          d_link(kernel_of(link)),
          d_kernel(create_owned(fbmcclip_burst_transmitter_create,
                                fbmcclip_burst_transmitter_destroy,
                                d_link,
                                to_kernel(full_scale))),
          d_format(fc_burst_format_of(d_link)),
          d_pool(created(fc_pool_create()), fc_pool_destroy),
          d_samples(created(FC_NEW(d_pool.get(), gr_complex, fc_longest_burst(&d_format)))),
          d_length_key(length_tag_key.empty() ? pmt::PMT_NIL : pmt::intern(length_tag_key)),
          d_full_scale(to_kernel(full_scale))
    {
        burst_transmitter_impl::set_gap_samples(gap_samples);
        message_port_register_in(pmt::mp("pdus"));
        set_msg_handler(pmt::mp("pdus"), [this](const pmt::pmt_t& message) { enqueue(message); });
    }

    packet_counts counts() const override { return { d_queued, d_sent, d_refused }; }
    void set_full_scale(std::optional<double> full_scale) override
    {
        check(fc_check_full_scale(to_kernel(full_scale)));
        d_full_scale.set(to_kernel(full_scale));
    }
    void set_gap_samples(int64_t gap_samples) override
    {
        check_count("gap_samples", gap_samples, 0, 1e9);
        d_gap = gap_samples;
    }
    void set_mode(std::optional<int64_t> mode) override
    {
        const std::optional<double> number = mode;
        check(fc_check_burst_mode(&d_format, to_kernel(number)));
        d_mode.set(number);
    }
    void set_shared_symbols(int64_t shared_symbols) override
    {
        check_count("shared_symbols", shared_symbols, 0, FC_MAX_PAYLOAD_SYMBOLS);
        d_shared_symbols = shared_symbols;
    }
    void set_queue_seconds(std::optional<double> queue_seconds) override
    {
        if (queue_seconds)
            check(fc_check_range("queue_seconds", *queue_seconds, 1e-6, 1e6));
        d_queue_seconds = queue_seconds.value_or(INFINITY);
    }

    /// A burst whose signal a stop or an unlock has cut off is sent again, from its start. One that
    /// had come to its silence only gets the rest of that.
    bool start() override
    {
        if (nitems_written(0) == 0 && d_position + d_format.guard < d_signal)
            d_position = 0;
        return block::start();
    }

    int general_work(int noutput_items,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        size_t written = 0;
        while (written < static_cast<size_t>(noutput_items) && (d_length > 0 || next_burst()))
            written += write(out + written, noutput_items - written, nitems_written(0) + written);
        return static_cast<int>(written);
    }

private:
    fbmcclip_status admit(const pmt::pmt_t& message)
    {
        if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
            return fc_invalid("it must be a PDU of bytes");
        const pmt::pmt_t time = entry_of(message, tags::tx_time()),
                         mode = entry_of(message, d_mode_key);
        waiting_packet packet{ pmt::cdr(message), radio_time::of(time) };
        if (!pmt::is_null(time) && !packet.time)
            return fc_invalid("its tx_time must be seconds from 0 on, as a number or a tuple of "
                              "the whole ones and their fraction");
        if (!pmt::is_null(mode) && d_format.modes > 1)
            packet.mode = number_of(mode);
        if (d_queued_bytes >= MOST_QUEUED_BYTES)
            return fc_invalid("%zu MB of packets are waiting to be sent", MOST_QUEUED_BYTES >> 20);
        if (const double most = d_queue_seconds;
            static_cast<double>(d_queued_samples) >= most * d_format.sample_rate)
            return fc_invalid("%g s of packets are waiting to be sent", most);
        const fbmcclip_bytes bytes = packet.for_kernel();
        size_t samples = 0;
        FC_TRY(fbmcclip_burst_length(
            d_link, { &bytes, 1, to_kernel(packet.mode ? packet.mode : d_mode.get()) }, &samples));
        packet.samples = samples + d_gap;
        d_queue.push_back(packet);
        d_queued_samples += packet.samples;
        d_queued_bytes += bytes.count + BYTES_TO_HOLD_A_PACKET;
        d_queued++;
        return fc_ok();
    }

    void enqueue(const pmt::pmt_t& message) { accepted(admit(message)); }

    bool accepted(const fbmcclip_status& status)
    {
        if (status.code == FBMCCLIP_OK)
            return true;
        if (const uint64_t count = ++d_refused; (count & (count - 1)) == 0 || count < 10)
            d_logger->warn("refused a message ({} so far): {}", count, status.message);
        return false;
    }

    /// The first packet, and those behind it that have its mode and no time of their own.
    fbmcclip_burst gather(std::array<fbmcclip_bytes, FC_MAX_BURST_PACKETS>& packets) const
    {
        const std::optional<double> usual = d_mode.get();
        const auto mode_of = [&](const waiting_packet& packet) {
            return packet.mode.value_or(usual.value_or(d_format.own_mode));
        };
        const double mode = mode_of(d_queue.front());
        fbmcclip_burst burst{ packets.data(), 0, { d_format.modes > 1, mode } };
        for (const waiting_packet& packet : d_queue) {
            if (burst.count == packets.size() || mode_of(packet) != mode ||
                (burst.count > 0 && packet.time))
                break;
            packets[burst.count++] = packet.for_kernel();
        }
        burst.count = fc_sharing_packets(&d_format, burst, d_shared_symbols);
        return burst;
    }

    bool next_burst()
    {
        while (!d_queue.empty() && d_length == 0)
            make_burst();
        return d_length > 0;
    }

    /// A packet may have become too long for its burst, if the mode has changed while it waited.
    void make_burst()
    {
        fbmcclip_burst_transmitter* kernel = d_kernel.get();
        d_full_scale.pick_up(false, [&](fbmcclip_optional scale) {
            check(fbmcclip_burst_transmitter_set_full_scale(kernel, scale));
        });
        levels().pick_up(false, [&](const live_levels& all) {
            for (size_t level = 0; level < all.size(); level++)
                check(SET_LEVEL[level](kernel, all[level].value));
        });
        std::array<fbmcclip_bytes, FC_MAX_BURST_PACKETS> packets;
        const fbmcclip_burst burst = gather(packets);
        if (accepted(fbmcclip_burst_length(d_link, burst, &d_signal))) {
            check(fbmcclip_burst_transmitter_send(kernel, burst, d_samples));
            d_length = d_signal + d_gap;
            d_time = d_queue.front().time;
            d_packets = burst.count;
        } else {
            d_queued -= burst.count;
        }
        for (size_t i = 0; i < burst.count; i++) {
            d_queued_bytes -= packets[i].count + BYTES_TO_HOLD_A_PACKET;
            d_queued_samples -= d_queue.front().samples;
            d_queue.pop_front();
        }
    }

    /// Writes some of the burst, at this offset in the stream, and returns how much.
    size_t write(gr_complex* out, size_t room, uint64_t offset)
    {
        const size_t count =
            std::min(room, (d_position < d_signal ? d_signal : d_length) - d_position);
        if (d_position == 0)
            add_item_tag(0, offset, tags::tx_sob(), pmt::PMT_T);
        if (d_position == 0 && d_time)
            add_item_tag(0, offset, tags::tx_time(), d_time->to_pmt());
        if ((d_position == 0 || offset == 0) && !pmt::is_null(d_length_key))
            add_item_tag(
                0, offset, d_length_key, pmt::from_long(static_cast<long>(d_length - d_position)));
        if (d_position < d_signal)
            std::copy_n(d_samples + d_position, count, out);
        else
            std::fill_n(out, count, 0);
        d_position += count;
        if (d_position == d_length) {
            add_item_tag(0, offset + count - 1, tags::tx_eob(), pmt::PMT_T);
            d_position = d_length = 0;
            d_sent += d_packets;
            d_queued -= d_packets;
        }
        return count;
    }

    const fbmcclip_link* const d_link;
    const owned<fbmcclip_burst_transmitter> d_kernel;
    const fc_burst_format d_format;
    const owned<fc_pool> d_pool;
    gr_complex* const d_samples; ///< Room for the longest burst, which costs only as it is used.
    const pmt::pmt_t d_length_key, d_mode_key = pmt::mp("mode");
    live<fbmcclip_optional> d_full_scale;
    live<std::optional<double>> d_mode{ {} };
    std::atomic<size_t> d_gap = 0, d_shared_symbols = DEFAULT_SHARED_SYMBOLS;

    std::deque<waiting_packet> d_queue; ///< Messages are handled in the thread of the work.
    size_t d_queued_bytes = 0, d_queued_samples = 0;
    std::atomic<double> d_queue_seconds = INFINITY;
    std::atomic<uint64_t> d_queued = 0, d_sent = 0, d_refused = 0;

    size_t d_signal = 0; ///< Samples of the burst at hand before its gap,
    size_t d_length = 0; ///< and in all; 0 if there is none.
    size_t d_position = 0;
    size_t d_packets = 0;
    std::optional<radio_time> d_time;
};

} // namespace

burst_transmitter::sptr burst_transmitter::make(const link::sptr& link,
                                                std::optional<double> full_scale,
                                                int64_t gap_samples,
                                                const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<burst_transmitter_impl>(
        link, full_scale, gap_samples, length_tag_key);
}

} // namespace gr::fbmcclip
