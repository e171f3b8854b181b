// SPDX-License-Identifier: GPL-3.0-or-later
#include "bit_queue.h"
#include "stream_block.h"

#include <gnuradio/fbmcclip/ber_sink.h>

#include <cmath>

namespace gr::fbmcclip
{

namespace
{

/// More bits than a chain can hold: its buffers, some frames at each end, and the symbols that
/// each round of SMT delays at both. A limit is needed, as a source of its own never waits.
size_t most_lead(const fbmcclip_link* link)
{
    if (!link)
        return size_t{ 1 } << 24;
    const auto delay = static_cast<size_t>(link->config.overlap * (link->config.rounds + 1));
    const size_t symbol_bits = link->frame.carriers * link->model.constellation.bits;
    return (size_t{ 1 } << 22) + 8 * link->code.info_bits + 4 * delay * symbol_bits;
}

ber_sink::settings checked(const fbmcclip_link* link, ber_sink::settings settings)
{
    settings.frame_bits = settings.frame_bits.value_or(link ? link->code.info_bits : 1024);
    check_count("frame_bits", *settings.frame_bits, 1, FC_MAX_FRAME_SIZE);
    check_count("min_errors", settings.min_errors, 0, 1e15);
    check_count("min_frames", settings.min_frames, 0, 1e15);
    check_count("min_frame_errors", settings.min_frame_errors, 0, 1e15);
    check_count("max_bits", settings.max_bits, 0, 1e15);
    check_count("window_frames", settings.window_frames, 0, 1e6);
    return settings;
}

class ber_sink_impl : public ber_sink, public link_follower
{
public:
    ber_sink_impl(const link::sptr& link, const settings& wanted)
        : gr::block("ber_sink", ports<uint8_t, uint8_t>(2), ports<float>(0)),
          link_follower(link),
          d_settings(checked(optional_kernel(link), wanted)),
          d_queue(most_lead(optional_kernel(link))),
          d_window(d_settings.window_frames)
    {
        d_counter.frame_bits = *d_settings.frame_bits;
    }

    tally counts() const override
    {
        const std::lock_guard lock(d_mutex);
        const fc_error_counts& own = d_counter.counts;
        return { own.bits, own.bit_errors, own.frames, own.frame_errors, own.squared_errors };
    }

    double ber() const override
    {
        const tally now = counts();
        return now.bits ? static_cast<double>(now.bit_errors) / static_cast<double>(now.bits) : NAN;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_counter.counts = {};
        d_counter.errors = 0;
        std::fill(d_window.begin(), d_window.end(), 0);
        d_window_errors = 0;
    }

    bool start() override
    {
        if (!resumes())
            reset();
        if (starts_anew()) {
            const std::lock_guard lock(d_mutex);
            d_counter.position = d_counter.errors = 0;
            d_queue.pop(d_queue.size());
        }
        return block::start();
    }

    // One bit of the leader always stays in its buffer: the scheduler ends a sink as soon as any
    // input is over and empty, and the follower may still have far to go.
    void forecast(int, gr_vector_int& required) override
    {
        required = { 1, 1 };
        for (size_t port = 0; port < 2; port++)
            if (may_lead(port) && d_queue.room() > 0 && supply_at(port).items > 1)
                required = { port == 0 ? 2 : 0, port == 1 ? 2 : 0 };
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        std::array<span, 2> in{};
        for (size_t port = 0; port < 2; port++)
            in[port] = { static_cast<const uint8_t*>(inputs[port]),
                         static_cast<size_t>(ninput_items[port]) };
        float* rates = outputs.empty() ? nullptr : static_cast<float*>(outputs[0]);
        int frames = 0;
        bool finished = false;
        while (!finished && in[0].size > 0 && in[1].size > 0 &&
               (!rates || frames < noutput_items)) {
            if (!compare(in[d_leader], in[1 - d_leader]))
                continue;
            const float rate = note_frame();
            if (rates)
                rates[frames++] = rate;
            finished = has_enough();
        }
        queue_lead(in);
        for (int port = 0; port < 2; port++)
            consume(port, ninput_items[port] - static_cast<int>(in[port].size));
        if (rates)
            produce(0, frames);
        return finished ? WORK_DONE : WORK_CALLED_PRODUCE;
    }

private:
    struct span {
        const uint8_t* bits;
        size_t size;

        const uint8_t* take(size_t count)
        {
            size -= count;
            return std::exchange(bits, bits + count);
        }
    };

    bool may_lead(size_t port) const { return d_queue.size() == 0 || d_leader == port; }

    /// Compares up to the end of the frame, and returns whether it got there.
    bool compare(span& leader, span& follower)
    {
        const bool queued = d_queue.size() > 0;
        const size_t count = std::min({ queued ? d_queue.front_size() : leader.size,
                                        follower.size,
                                        d_counter.frame_bits - d_counter.position });
        const uint8_t* earlier = queued ? d_queue.front() : leader.take(count);
        d_queue.pop(queued ? count : 0);
        return fc_error_counter_add(&d_counter, earlier, follower.take(count), count);
    }

    void queue_lead(std::array<span, 2>& in)
    {
        for (size_t port = 0; port < 2; port++)
            if (may_lead(port) && in[port].size > 1 && in[1 - port].size == 0) {
                const size_t count = std::min(in[port].size - 1, d_queue.room());
                d_queue.push(in[port].take(count), count);
                d_leader = port;
            }
    }

    /// Returns the error rate for the output.
    float note_frame()
    {
        const fc_error_counts& all = d_counter.counts;
        if (d_window.empty())
            return static_cast<float>(all.bit_errors) / static_cast<float>(all.bits);
        d_window_errors += d_counter.last_frame;
        d_window_errors -=
            std::exchange(d_window[all.frames % d_window.size()], d_counter.last_frame);
        const uint64_t bits =
            std::min<uint64_t>(all.frames, d_window.size()) * d_counter.frame_bits;
        return static_cast<float>(d_window_errors) / static_cast<float>(bits);
    }

    bool has_enough() const
    {
        const fc_error_counts& all = d_counter.counts;
        const auto reached = [](uint64_t count, int64_t limit) {
            return count >= static_cast<uint64_t>(limit);
        };
        const bool has_goal = d_settings.min_errors > 0 || d_settings.min_frames > 0 ||
                              d_settings.min_frame_errors > 0;
        return (d_settings.max_bits > 0 && reached(all.bits, d_settings.max_bits)) ||
               (has_goal && reached(all.bit_errors, d_settings.min_errors) &&
                reached(all.frames, d_settings.min_frames) &&
                reached(all.frame_errors, d_settings.min_frame_errors));
    }

    const settings d_settings;
    bit_queue d_queue;
    size_t d_leader = 0; ///< The input that the queued bits came from.

    mutable std::mutex d_mutex; ///< Guards what follows.
    fc_error_counter d_counter{};
    std::vector<size_t> d_window; ///< Errors in each of the last frames.
    uint64_t d_window_errors = 0;
};

} // namespace

ber_sink::sptr ber_sink::make(const link::sptr& link, const settings& settings)
{
    return gnuradio::make_block_sptr<ber_sink_impl>(link, settings);
}

} // namespace gr::fbmcclip
