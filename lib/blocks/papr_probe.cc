// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"

#include <gnuradio/fbmcclip/papr_probe.h>

#include <cmath>

namespace gr::fbmcclip
{

namespace
{

/// At this oversampling, the samples miss little of the peaks between them.
constexpr size_t ENOUGH_OVERSAMPLING = 4;

stream_shape shape_of(size_t symbol_samples)
{
    stream_shape shape{ { symbol_samples }, { { 1 } }, leftover::dropped };
    shape.whole_units = false;
    return shape;
}

class papr_probe_impl : public papr_probe, public stream_block
{
public:
    papr_probe_impl(const link::sptr& link,
                    size_t symbol_samples,
                    size_t interpolation,
                    double reference_power,
                    const std::string& length_tag_key)
        : gr::block("papr_probe", ports<gr_complex>(), ports<float>(0)),
          stream_block(link, shape_of(symbol_samples), length_tag_key),
          d_meter(created(fc_peak_meter_create(pool(), symbol_samples, interpolation))),
          d_reference_power(reference_power)
    {
    }

    uint64_t symbols() const override
    {
        const std::lock_guard lock(d_mutex);
        return fc_peak_meter_symbols(d_meter);
    }

    double mean_power() const override
    {
        const std::lock_guard lock(d_mutex);
        return fc_peak_meter_mean_power(d_meter);
    }

    double papr_db(double probability) const override { return over(mean_power(), probability); }
    double peak_db(double probability) const override
    {
        return over(d_reference_power, probability);
    }

    double ccdf(double papr_db) const override
    {
        check(fc_check_range("papr_db", papr_db, -300, 300));
        const double level_db = papr_db + 10 * std::log10(mean_power());
        const std::lock_guard lock(d_mutex);
        return fc_peak_meter_share_above(d_meter, level_db);
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        fc_peak_meter_clear(d_meter);
    }

private:
    double over(double power, double probability) const
    {
        check(fc_check_range("probability", probability, 0, 1));
        const std::lock_guard lock(d_mutex);
        return fc_peak_meter_level_db(d_meter, probability) - 10 * std::log10(power);
    }

    size_t process(const buffers& io, size_t count) override
    {
        const std::lock_guard lock(d_mutex);
        return fc_peak_meter_execute(d_meter, io.in<gr_complex>(), count, io.out<float>());
    }

    size_t flush(const buffers& io) override
    {
        const std::lock_guard lock(d_mutex);
        return fc_peak_meter_flush(d_meter, io.out<float>());
    }

    void restart() override
    {
        reset();
        resume();
    }

    void resume() override { fc_peak_meter_restart(d_meter); }

    mutable std::mutex d_mutex;
    fc_peak_meter* const d_meter;
    const double d_reference_power;
};

} // namespace

papr_probe::sptr papr_probe::make(const link::sptr& link,
                                  std::optional<int64_t> symbol_samples,
                                  std::optional<int64_t> interpolation,
                                  std::optional<double> reference_power,
                                  const std::string& length_tag_key)
{
    const fbmcclip_link* known = optional_kernel(link);
    if (!known && !symbol_samples)
        throw std::invalid_argument(
            "symbol_samples must be given, prefix included, to a papr_probe without a link");
    const int64_t samples = symbol_samples.value_or(known ? known->frame.period : 0);
    const int64_t factor = interpolation.value_or(
        fc_divide_up(ENOUGH_OVERSAMPLING, known ? known->config.oversampling : 1));
    const double power = reference_power.value_or(known ? known->frame.power : 1);
    check(fc_peak_meter_check(samples, factor));
    check(fc_check_reference_power(power));
    return gnuradio::make_block_sptr<papr_probe_impl>(link, samples, factor, power, length_tag_key);
}

} // namespace gr::fbmcclip
