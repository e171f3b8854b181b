// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"

#include <gnuradio/fbmcclip/crest_reducer.h>

namespace gr::fbmcclip
{

namespace
{

constexpr size_t BATCH = 1024; ///< Input samples. Settings change at multiples of this.

stream_shape shape_for(size_t interpolation)
{
    stream_shape shape{ { 1 }, { { interpolation } } };
    shape.batch = BATCH;
    return shape;
}

class crest_reducer_impl : public crest_reducer, public stream_block
{
public:
    crest_reducer_impl(owned<fbmcclip_crest_reducer> kernel,
                       const fbmcclip_crest_reducer_config& config,
                       const std::string& length_tag_key)
        : gr::block("crest_reducer", ports<gr_complex>(), ports<gr_complex>()),
          stream_block(nullptr, shape_for(config.interpolation), length_tag_key),
          d_kernel(std::move(kernel)),
          d_room(BATCH * config.interpolation),
          d_target({ config.evm_percent, config.papr_db, config.reference_power })
    {
        // GNU Radio sizes the input's buffer by this rate, and uses it for nothing else here. A
        // branch around this block must wait there for all the latency, or the flowgraph would
        // stall.
        const size_t latency = fbmcclip_crest_reducer_latency(d_kernel.get());
        set_relative_rate(1, latency + BATCH);
        // The kernel needs long runs to outweigh a wake-up. A long look-ahead can afford longer.
        const auto held = static_cast<long>(latency * config.interpolation);
        set_min_output_buffer(0, std::clamp(held, 1L << 16, 1L << 17));
    }

    void set_evm_percent(double evm_percent) override
    {
        retarget([&](fc_crest_target& own) {
            own = { { true, evm_percent }, {}, own.reference_power };
        });
    }

    void set_papr_db(double papr_db) override
    {
        retarget([&](fc_crest_target& own) {
            own = { {}, { true, papr_db }, own.reference_power };
        });
    }

    void set_reference_power(std::optional<double> power) override
    {
        retarget([&](fc_crest_target& own) { own.reference_power = to_kernel(power); });
    }

    size_t latency() const override { return fbmcclip_crest_reducer_latency(d_kernel.get()); }

private:
    template <typename Change>
    void retarget(Change change)
    {
        d_target.edit([&](fc_crest_target& target) {
            change(target);
            check(fc_crest_target_check(target));
        });
    }

    size_t process(const buffers& io, size_t count) override
    {
        return fbmcclip_crest_reducer_execute(
            d_kernel.get(), io.in<gr_complex>(), count, io.out<gr_complex>());
    }

    size_t flush(const buffers& io) override
    {
        return fbmcclip_crest_reducer_flush(d_kernel.get(), io.out<gr_complex>(), d_room);
    }

    void restart() override { fbmcclip_crest_reducer_reset(d_kernel.get()); }

    void begin_frame() override
    {
        d_target.pick_up(false, [kernel = d_kernel.get()](const fc_crest_target& target) {
            check(target.evm_percent.given
                      ? fbmcclip_crest_reducer_set_evm_percent(kernel, target.evm_percent.value)
                      : fbmcclip_crest_reducer_set_papr_db(kernel, target.papr_db.value));
            check(fbmcclip_crest_reducer_set_reference_power(kernel, target.reference_power));
        });
    }

    const owned<fbmcclip_crest_reducer> d_kernel;
    const size_t d_room;
    live<fc_crest_target> d_target;
};

} // namespace

crest_reducer::sptr crest_reducer::make(const fbmcclip_crest_reducer_config& config,
                                        const std::string& length_tag_key)
{
    share_planner_lock();
    return gnuradio::make_block_sptr<crest_reducer_impl>(
        create_owned(fbmcclip_crest_reducer_create, fbmcclip_crest_reducer_destroy, &config),
        config,
        length_tag_key);
}

} // namespace gr::fbmcclip
