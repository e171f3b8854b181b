// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel_support.h"
#include "tags.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/fbmcclip/burst_padder.h>
#include <gnuradio/io_signature.h>

#include <chrono>
#include <thread>

namespace gr::fbmcclip
{
namespace
{

using steady = std::chrono::steady_clock;
using seconds = std::chrono::duration<double>;
using instant = std::chrono::time_point<steady, seconds>;

/// Zeros ahead of the first burst, while the radio's oscillator and amplifier settle.
constexpr seconds LEAD{ 0.02 };

/// A driver takes a whole buffer in a rush, which zeros would fill while the source still makes its
/// next burst. So after a burst they wait, for this share of its duration and at most so long. As
/// the share is below 1, the driver's queue gains with each burst.
constexpr double WAIT_SHARE = 0.5;
constexpr seconds LONGEST_WAIT{ 0.01 }, WAIT_STEP{ 0.0002 };

/// No driver tells how much it has queued, so the host's clock says when a sample is on the air.
/// The radio's is taken to be slow by 200 ppm, so that this is rather late than early.
constexpr double SLOWEST_CLOCK = 1 - 200e-6;

/// Ends the wait for the last burst at a sink that keeps no pace.
constexpr size_t LONGEST_QUEUE = size_t{ 1 } << 24;

constexpr uint64_t UNKNOWN = UINT64_MAX;

class burst_padder_impl : public burst_padder
{
public:
    burst_padder_impl(double sample_rate, int64_t flush_samples, const std::string& length_tag_key)
        : gr::block("burst_padder",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_rate(sample_rate),
          d_flush(flush_samples),
          d_length_key(length_tag_key.empty() ? pmt::PMT_NIL : pmt::intern(length_tag_key))
    {
        check(fc_check_range("sample_rate", sample_rate, 1, 1e12));
        check_count("flush_samples", flush_samples, 0, 1e9);
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        d_burst_start = d_burst_end = UNKNOWN;
        d_lead_left = static_cast<size_t>(LEAD.count() * d_rate);
        d_flush_left = d_flush;
        d_queue_left = LONGEST_QUEUE;
        d_zeros_from = d_stream_sent = d_burst_sent = {};
        return block::start();
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = in_burst() && !detail()->input(0)->done() ? 1 : 0;
    }

    int general_work(int noutput_items,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        size_t room = noutput_items;
        if (d_lead_left > 0)
            return zeros(out, room, d_lead_left);
        if (available[0] > 0)
            return pass(static_cast<const gr_complex*>(inputs[0]),
                        out,
                        std::min<size_t>(room, available[0]));
        if (input_has_ended())
            return flush(out, room);
        if (!in_burst() && steady::now() >= d_zeros_from)
            return zeros(out, room, room);
        std::this_thread::sleep_for(WAIT_STEP);
        return 0;
    }

private:
    bool in_burst() const { return d_burst_start != UNKNOWN; }

    /// The scheduler's count of the samples may be older than the end.
    bool input_has_ended()
    {
        const buffer_reader_sptr reader = detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() == 0;
    }

    /// Notes when these samples will have left the radio.
    int queued(size_t count)
    {
        const seconds duration{ static_cast<double>(count) / (SLOWEST_CLOCK * d_rate) };
        d_stream_sent = std::max<instant>(d_stream_sent, steady::now()) + duration;
        return static_cast<int>(count);
    }

    int flush(gr_complex* out, size_t room)
    {
        if (steady::now() < d_burst_sent && d_queue_left > 0)
            return zeros(out, room, d_queue_left);
        return d_flush_left > 0 ? zeros(out, room, d_flush_left) : WORK_DONE;
    }

    int zeros(gr_complex* out, size_t room, size_t& left)
    {
        const size_t count = std::min(room, left);
        std::fill_n(out, count, 0);
        left -= count;
        return queued(count);
    }

    int pass(const gr_complex* in, gr_complex* out, size_t count)
    {
        const uint64_t first = nitems_read(0);
        if (!in_burst())
            d_burst_start = first;
        get_tags_in_range(d_tags, 0, first, first + count);
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        for (tag_t& tag : d_tags) {
            if (read_framing(tag))
                continue;
            tag.offset += nitems_written(0) - first;
            add_item_tag(0, tag);
        }
        std::copy_n(in, count, out);
        if (d_burst_end == first + count)
            end_burst();
        consume_each(queued(count));
        d_burst_sent = d_stream_sent;
        return static_cast<int>(count);
    }

    /// Returns false for a tag that says nothing about a burst.
    bool read_framing(const tag_t& tag)
    {
        if (pmt::eq(tag.key, tags::tx_eob()))
            d_burst_end = tag.offset + 1;
        else if (pmt::eq(tag.key, d_length_key))
            read_length(tag);
        else if (!pmt::eq(tag.key, tags::tx_time()))
            return pmt::eq(tag.key, tags::tx_sob());
        else if (!std::exchange(d_warned_of_time, true))
            d_logger->warn("a steady stream cannot keep a tx_time, so bursts go out as they come");
        return true;
    }

    void read_length(const tag_t& tag)
    {
        if (const double length = tags::number_in(tag.value); length >= 1 && length < 1e18)
            d_burst_end = tag.offset + static_cast<uint64_t>(length);
    }

    void end_burst()
    {
        const seconds duration{ static_cast<double>(d_burst_end - d_burst_start) / d_rate };
        d_zeros_from = steady::now() + std::min(WAIT_SHARE * duration, LONGEST_WAIT);
        d_burst_start = UNKNOWN;
    }

    const double d_rate; ///< Samples a second.
    const size_t d_flush;
    const pmt::pmt_t d_length_key;

    uint64_t d_burst_start = UNKNOWN; ///< In the input. Bursts without a pause count as one.
    uint64_t d_burst_end = UNKNOWN;   ///< One past the last sample, by the latest tag.
    size_t d_lead_left = 0, d_queue_left = 0, d_flush_left = 0; ///< Zeros.
    instant d_zeros_from, d_stream_sent, d_burst_sent;
    std::vector<tag_t> d_tags;
    bool d_warned_of_time = false;
};

} // namespace

burst_padder::sptr
burst_padder::make(double sample_rate, int64_t flush_samples, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<burst_padder_impl>(sample_rate, flush_samples, length_tag_key);
}

} // namespace gr::fbmcclip
