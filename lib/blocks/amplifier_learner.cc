// SPDX-License-Identifier: GPL-3.0-or-later
#include "background.h"
#include "model_message.h"
#include "stream_block.h"

#include <gnuradio/fbmcclip/amplifier_learner.h>

namespace gr::fbmcclip
{

namespace
{

/// Sent samples that are kept beyond the window, as its input may be read that far ahead.
constexpr size_t SLACK = 65536;

/// The feedback counts as lost once the sent samples would have filled their store so many times.
constexpr size_t PATIENCE = 4;

amplifier_learner::settings checked(const amplifier_learner::settings& wanted)
{
    check(fc_check_range("sample_rate", wanted.sample_rate, 0, 1e12));
    check_count("window_samples", wanted.window_samples, 2 * FC_LEAST_FIT_SAMPLES, 1 << 20);
    check_count("max_delay_samples", wanted.max_delay_samples, 0, 1 << 22);
    check_count("pause_samples", wanted.pause_samples, 0, 1e15);
    check(fc_simd_check());
    return wanted;
}

/// The first samples of a stream, as many as it has room for.
struct store {
    std::vector<gr_complex> samples;
    size_t count = 0;

    void add(const void* items, size_t more)
    {
        more = std::min(more, samples.size() - count);
        fc_simd(fc_copy_finite)(
            static_cast<const gr_complex*>(items), samples.data() + count, more);
        count += more;
    }

    bool is_full() const { return count == samples.size(); }
    fc_samples view() const { return { samples.data(), count }; }
};

/// A message up to its first figure, which differs from one stretch to the next.
std::string cause_of(const std::string& message)
{
    return message.substr(0, message.find_first_of("-0123456789"));
}

struct outcome {
    amplifier_learner::tally counts;
    std::optional<fbmcclip_amplifier_model> model;
    std::string fault;
};

// The streams' counts need not agree, as a receiver starts when it does and may drop samples. So
// they are matched by when they arrive: first the longest delay's worth of sent samples, then both.
class amplifier_learner_impl : public amplifier_learner, public link_follower
{
public:
    explicit amplifier_learner_impl(const settings& wanted)
        : gr::block(
              "amplifier_learner", ports<gr_complex, gr_complex>(2), io_signature::make(0, 0, 0)),
          link_follower(nullptr),
          d_settings(checked(wanted)),
          d_sent{ std::vector<gr_complex>(wanted.max_delay_samples + wanted.window_samples +
                                          SLACK) },
          d_feedback{ std::vector<gr_complex>(wanted.window_samples) }
    {
        message_port_register_out(d_port);
    }

    tally counts() const override { return d_outcome.get().counts; }
    std::optional<fbmcclip_amplifier_model> amplifier() const override
    {
        return d_outcome.get().model;
    }
    std::string fault() const override { return d_outcome.get().fault; }

    bool start() override
    {
        d_sent.count = d_feedback.count = d_seen = d_pause = d_after_the_end = 0;
        if (!resumes()) {
            d_learner = {};
            d_outcome.set({});
        }
        return block::start();
    }

    bool stop() override
    {
        d_background.finish();
        return block::stop();
    }

    // One item stays in each input until the end: the scheduler ends a sink as soon as any input is
    // over and empty, and with it whatever still feeds the other one.
    void forecast(int, gr_vector_int& required) override
    {
        const supply sent = supply_at(0), feedback = supply_at(1);
        required = { 0, 0 };
        if (sent.items <= 1 && feedback.items <= 1 && !is_over())
            required[sent.ended ? 1 : 0] = 2;
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        if (is_over())
            return WORK_DONE;
        const piece counts{ static_cast<size_t>(std::max(available[0] - 1, 0)),
                            static_cast<size_t>(std::max(available[1] - 1, 0)) };
        const bool is_busy = d_background.is_busy();
        if (!is_busy && d_pause > 0)
            d_pause -= std::min<uint64_t>(d_pause, counts[0]);
        else if (!is_busy)
            collect(counts, inputs);
        d_after_the_end += supply_at(0).ended ? counts[1] : 0;
        consume(0, static_cast<int>(counts[0]));
        consume(1, static_cast<int>(counts[1]));
        return 0;
    }

private:
    using piece = std::array<size_t, 2>;

    /// A radio's feedback never ends, so it counts only as long as it can be of what was sent.
    bool is_over()
    {
        return supply_at(0).ended &&
               (supply_at(1).ended || d_after_the_end > d_sent.samples.size());
    }

    void collect(const piece& counts, const gr_vector_const_void_star& inputs)
    {
        if (d_seen >= static_cast<uint64_t>(d_settings.max_delay_samples))
            d_feedback.add(inputs[1], counts[1]);
        d_sent.add(inputs[0], counts[0]);
        d_seen += counts[0];
        if (d_feedback.is_full() || d_seen > PATIENCE * d_sent.samples.size()) {
            d_seen = 0;
            d_pause = d_settings.pause_samples;
            d_background.run([this] { learn(); });
        }
    }

    void learn()
    {
        const auto began = std::chrono::steady_clock::now();
        fbmcclip_amplifier_model model{};
        const fbmcclip_status status =
            d_feedback.is_full() ? fc_learn(&d_learner, d_sent.view(), d_feedback.view(), &model)
                                 : fc_invalid("no feedback comes");
        d_sent.count = d_feedback.count = 0;
        model.sample_rate = d_settings.sample_rate;
        const bool is_good = status.code == FBMCCLIP_OK;
        d_outcome.edit([&](outcome& own) {
            if (!is_good && cause_of(own.fault) != cause_of(status.message))
                d_logger->warn("the last good model stays, since {}", status.message);
            if (is_good && !own.fault.empty())
                d_logger->info("the feedback is good again");
            own.fault = is_good ? "" : status.message;
            own.model = is_good ? model : own.model;
            (is_good ? own.counts.fitted : own.counts.refused)++;
        });
        if (is_good)
            message_port_pub(d_port, message_of(model));

        // The next stretch should start with this model in force. Inverting it takes a linearizer
        // a fraction of the time that fitting took.
        std::this_thread::sleep_for((std::chrono::steady_clock::now() - began) / 2);
    }

    const settings d_settings;
    const pmt::pmt_t d_port = pmt::intern("model");
    uint64_t d_seen = 0, d_pause = 0; ///< Sent samples since collecting began, and until it will.
    uint64_t d_after_the_end = 0;     ///< Feedback since the sent stream ended.
    live<outcome> d_outcome{ {} };

    // These are the background's while it is busy.
    store d_sent, d_feedback;
    fc_learner d_learner{};
    background d_background;
};

} // namespace

amplifier_learner::sptr amplifier_learner::make(const settings& wanted)
{
    return gnuradio::make_block_sptr<amplifier_learner_impl>(wanted);
}

} // namespace gr::fbmcclip
