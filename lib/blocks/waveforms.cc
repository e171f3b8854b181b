// SPDX-License-Identifier: GPL-3.0-or-later
// The synthesis and analysis blocks. They differ from one waveform to the next in name only.
#include "stream_block.h"

#include <gnuradio/fbmcclip/ofdm_analysis.h>
#include <gnuradio/fbmcclip/ofdm_synthesis.h>
#include <gnuradio/fbmcclip/scfdma_analysis.h>
#include <gnuradio/fbmcclip/scfdma_synthesis.h>
#include <gnuradio/fbmcclip/smt_analysis.h>
#include <gnuradio/fbmcclip/smt_synthesis.h>
#include <gnuradio/fbmcclip/tdma_analysis.h>
#include <gnuradio/fbmcclip/tdma_synthesis.h>

namespace gr::fbmcclip
{

namespace
{

framing samples_of(const fbmcclip_link* link) { return { link->frame.period, link->frame.tail }; }

template <typename Interface>
class synthesis : public Interface, public stream_block
{
public:
    synthesis(const std::string& name, const link::sptr& link, const std::string& length_tag_key)
        : gr::block(name, ports<gr_complex>(), ports<gr_complex>()),
          stream_block(link, shape_of(link->kernel()), length_tag_key),
          d_kernel(created(fc_plain_modulator_create(pool(), &link->kernel()->model.waveform)))
    {
    }

private:
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        return { { link->frame.carriers }, { samples_of(link) }, leftover::padded };
    }

    size_t process(const buffers& io, size_t) override
    {
        return fc_modulator_step(d_kernel, { io.in<gr_complex>(), {} }, io.out<gr_complex>());
    }

    size_t flush(const buffers& io) override
    {
        return fc_modulator_flush(d_kernel, io.out<gr_complex>());
    }

    void restart() override { fc_modulator_reset(d_kernel); }

    fc_modulator* const d_kernel;
};

template <typename Interface>
class analysis : public Interface, public stream_block
{
public:
    analysis(const std::string& name, const link::sptr& link, const std::string& length_tag_key)
        : gr::block(name, ports<gr_complex>(), ports<gr_complex>()),
          stream_block(link, shape_of(link->kernel()), length_tag_key),
          d_carriers(link->kernel()->frame.carriers)
    {
        d_kernel =
            fc_analyzer_create(pool(), fc_waveform_create(pool(), &link->kernel()->model.waveform));
        created(d_kernel.samples.memory);
    }

private:
    static stream_shape shape_of(const fbmcclip_link* link)
    {
        stream_shape shape{ samples_of(link), { { link->frame.carriers } } };
        shape.whole_units = false;
        shape.finishes_early = true;
        return shape;
    }

    size_t process(const buffers& io, size_t count) override
    {
        const bool complete =
            fc_analyzer_execute(&d_kernel, io.in<gr_complex>(), count, io.out<gr_complex>());
        return complete ? d_carriers : 0;
    }

    size_t flush(const buffers&) override
    {
        restart();
        return 0;
    }

    void restart() override { fc_analyzer_reset(&d_kernel, 0); }

    fc_analyzer d_kernel{};
    const size_t d_carriers;
};

template <typename Block>
auto make_for(const fc_waveform_type& waveform,
              const std::string& name,
              const link::sptr& link,
              const std::string& length_tag_key)
{
    const fc_waveform_type* given = kernel_of(link)->model.waveform.type;
    if (given != &waveform)
        check(fc_invalid(
            "waveform must be %s for %s, not %s", waveform.name, name.c_str(), given->name));
    return gnuradio::make_block_sptr<Block>(name, link, length_tag_key);
}

} // namespace

#define DEFINE_MAKE(waveform, side)                                                    \
    waveform##_##side::sptr waveform##_##side::make(const link::sptr& link,            \
                                                    const std::string& length_tag_key) \
    {                                                                                  \
        return make_for<side<waveform##_##side>>(                                      \
            fc_##waveform, #waveform "_" #side, link, length_tag_key);                 \
    }

DEFINE_MAKE(ofdm, synthesis)
DEFINE_MAKE(ofdm, analysis)
DEFINE_MAKE(smt, synthesis)
DEFINE_MAKE(smt, analysis)
DEFINE_MAKE(scfdma, synthesis)
DEFINE_MAKE(scfdma, analysis)
DEFINE_MAKE(tdma, synthesis)
DEFINE_MAKE(tdma, analysis)

} // namespace gr::fbmcclip
