// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"
#include "tags.h"

#include <gnuradio/fbmcclip/signal_meter.h>

#include <cmath>

namespace gr::fbmcclip
{

namespace
{

constexpr fc_readings UNKNOWN{ NAN, NAN, NAN };

stream_shape shape_of(size_t window_samples)
{
    stream_shape shape{ { window_samples }, { { 1 }, { 1 }, { 1 } }, leftover::dropped };
    shape.whole_units = false;
    shape.side_ratio = 1;
    return shape;
}

class signal_meter_impl : public signal_meter, public stream_block
{
public:
    explicit signal_meter_impl(const fc_signal_meter_config& config)
        : gr::block("signal_meter", ports<gr_complex, gr_complex>(), ports<float, float, float>(0)),
          stream_block(nullptr, shape_of(config.window_samples), ""),
          d_meter(created(fc_signal_meter_create(pool(), &config)))
    {
        message_port_register_out(d_port);
    }

    double papr_db() const override { return d_last.get().papr_db; }
    double aclr_db() const override { return d_last.get().aclr_db; }
    double evm_percent() const override { return d_last.get().evm_percent; }

private:
    size_t publish(const buffers& io, const fc_readings& readings)
    {
        d_last.set(readings);
        const std::array values{ readings.papr_db, readings.aclr_db, readings.evm_percent };
        for (size_t port = 0; port < values.size(); port++)
            if (float* out = io.out<float>(port))
                *out = static_cast<float>(values[port]);
        message_port_pub(
            d_port,
            tags::dict_of({ { "papr_db", pmt::from_double(readings.papr_db) },
                            { "aclr_db", pmt::from_double(readings.aclr_db) },
                            { "evm_percent", pmt::from_double(readings.evm_percent) } }));
        return 1;
    }

    size_t process(const buffers& io, size_t count) override
    {
        fc_readings readings{};
        const bool is_complete = fc_signal_meter_execute(
            d_meter, io.in<gr_complex>(0), io.in<gr_complex>(1), count, &readings);
        return is_complete ? publish(io, readings) : 0;
    }

    size_t flush(const buffers& io) override
    {
        fc_readings readings{};
        return fc_signal_meter_flush(d_meter, &readings) ? publish(io, readings) : 0;
    }

    void restart() override
    {
        d_last.set(UNKNOWN);
        resume();
    }

    void resume() override { fc_signal_meter_reset(d_meter); }

    const pmt::pmt_t d_port = pmt::intern("readings");
    fc_signal_meter* const d_meter;
    live<fc_readings> d_last{ UNKNOWN };
};

} // namespace

signal_meter::sptr signal_meter::make(double bandwidth,
                                      std::optional<double> spacing,
                                      double center,
                                      double sample_rate,
                                      int64_t window_samples)
{
    const fc_signal_meter_config config{
        bandwidth, to_kernel(spacing), center, sample_rate, window_samples
    };
    check(fc_signal_meter_check(&config));
    return gnuradio::make_block_sptr<signal_meter_impl>(config);
}

} // namespace gr::fbmcclip
