// SPDX-License-Identifier: GPL-3.0-or-later
#include "background.h"
#include "model_message.h"
#include "stream_block.h"

#include <gnuradio/fbmcclip/linearizer.h>

#include <cmath>

namespace gr::fbmcclip
{

namespace
{

using shared_inverse = std::shared_ptr<const fc_inverse>;

shared_inverse inverse_of(const fc_amplifier_config& amplifier, double max_drive)
{
    const auto inverse = std::make_shared<fc_inverse>();
    check(fc_invert(&amplifier, max_drive, inverse.get()));
    return inverse;
}

struct state {
    linearizer::settings wanted;
    shared_inverse inverse;

    // Of the amplifier that was set. A message changes neither the level nor the limit.
    double saturation, max_drive;
    uint64_t revision; ///< Rises with each, which outdates the messages before it.

    fc_linearizer_setting setting() const
    {
        const double level = wanted.output_backoff_db
                                 ? saturation * std::pow(10, -*wanted.output_backoff_db / 20) /
                                       std::sqrt(wanted.reference_power)
                                 : 1;
        return { inverse.get(), static_cast<float>(level), inverse->saturation };
    }
};

stream_shape shape()
{
    stream_shape shape{ { 1 }, { { 1 } } };
    shape.batch = FC_FADE_SAMPLES;
    return shape;
}

class linearizer_impl : public linearizer, public stream_block
{
public:
    linearizer_impl(const link::sptr& link,
                    const settings& wanted,
                    const std::string& length_tag_key)
        : gr::block("linearizer", ports<gr_complex>(), ports<gr_complex>()),
          stream_block(nullptr, shape(), length_tag_key),
          d_max_drive(wanted.max_drive),
          d_stage(created(fc_linearizer_create(pool(), {}, true))),
          d_kernel(fc_cascade_on({ FC_FADE_SAMPLES, 0, 1 }))
    {
        if (d_max_drive)
            check(fc_check_range("max_drive", *d_max_drive, 1e-6, 1e6));
        linearizer_impl::set_output_backoff_db(wanted.output_backoff_db);
        linearizer_impl::set_reference_power(wanted.reference_power);
        linearizer_impl::set_amplifier(link);
        fc_cascade_add(&d_kernel, d_stage);
        buffer_frames_of(1 << 15);
        message_port_register_in(pmt::intern("model"));
        set_msg_handler(pmt::intern("model"), [this](const pmt::pmt_t& message) {
            d_background.run([this, message, then = d_state.get()] { take_model(message, then); });
        });
    }

    void set_amplifier(const link::sptr& link) override
    {
        const fc_amplifier_config& amplifier = kernel_of(link)->model.amplifier;
        const double allowed = d_max_drive.value_or(fc_is_linear(amplifier.curve) ? 1 : INFINITY);
        const shared_inverse inverse = inverse_of(amplifier, allowed);
        const fbmcclip_amplifier_model* fitted = fc_fitted_model(amplifier.curve);
        const double limit = d_max_drive.value_or(fitted ? fitted->max_input : inverse->max_drive);
        d_state.edit([&](state& own) {
            own = { own.wanted, inverse, inverse->saturation, limit, own.revision + 1 };
        });
    }

    void set_output_backoff_db(std::optional<double> output_backoff_db) override
    {
        if (output_backoff_db)
            check(fc_check_range("output_backoff_db", *output_backoff_db, -20, 60));
        d_state.edit([&](state& own) { own.wanted.output_backoff_db = output_backoff_db; });
    }

    void set_reference_power(double reference_power) override
    {
        check(fc_check_reference_power(reference_power));
        d_state.edit([&](state& own) { own.wanted.reference_power = reference_power; });
    }

    bool stop() override
    {
        d_background.finish();
        return block::stop();
    }

private:
    void take_model(const pmt::pmt_t& message, const state& then)
    {
        try {
            const fbmcclip_amplifier_model model = model_of(message);
            fc_amplifier_config amplifier{};
            amplifier.curve.model = &model;
            check(fc_amplifier_check(amplifier.curve));
            const shared_inverse inverse = inverse_of(amplifier, then.max_drive);
            d_state.edit([&](state& own) {
                own.inverse = own.revision == then.revision ? inverse : own.inverse;
            });
        } catch (const std::exception& error) {
            d_logger->warn("ignored a message, and the last good model stays: {}", error.what());
        }
    }

    // A frame is as long as a fade, so the inverse before the last is no longer in use.
    void begin_frame() override
    {
        d_state.pick_up(false, [&](const state& own) {
            d_fading = std::exchange(d_inverse, own.inverse);
            fc_linearizer_set(d_stage, own.setting());
        });
    }

    size_t process(const buffers& io, size_t count) override
    {
        return fc_cascade_advance(
            &d_kernel, io.in<gr_complex>(), LEVELS, io.out<gr_complex>(), count);
    }

    size_t flush(const buffers& io) override
    {
        return fc_cascade_flush(&d_kernel, LEVELS, io.out<gr_complex>());
    }

    void restart() override { fc_cascade_reset(&d_kernel); }

    static constexpr fc_levels LEVELS{ 0, 0, 1 };
    const std::optional<double> d_max_drive;
    live<state> d_state{ {} };
    shared_inverse d_inverse, d_fading;
    fc_stage* const d_stage;
    fc_cascade d_kernel;
    background d_background;
};

} // namespace

linearizer::sptr
linearizer::make(const link::sptr& link, const settings& wanted, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<linearizer_impl>(link, wanted, length_tag_key);
}

} // namespace gr::fbmcclip
