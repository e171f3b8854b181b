// SPDX-License-Identifier: GPL-3.0-or-later
// The stages of the chain, as blocks of their own.
#include "bindings.h"

#include <gnuradio/fbmcclip/clip_filter.h>
#include <gnuradio/fbmcclip/clipper.h>
#include <gnuradio/fbmcclip/decoder.h>
#include <gnuradio/fbmcclip/encoder.h>
#include <gnuradio/fbmcclip/llr_demapper.h>
#include <gnuradio/fbmcclip/mapper.h>
#include <gnuradio/fbmcclip/ofdm_analysis.h>
#include <gnuradio/fbmcclip/ofdm_synthesis.h>
#include <gnuradio/fbmcclip/scfdma_analysis.h>
#include <gnuradio/fbmcclip/scfdma_synthesis.h>
#include <gnuradio/fbmcclip/smt_analysis.h>
#include <gnuradio/fbmcclip/smt_synthesis.h>
#include <gnuradio/fbmcclip/tdma_analysis.h>
#include <gnuradio/fbmcclip/tdma_synthesis.h>

namespace gr::fbmcclip::python
{

void bind_stages(py::module_& module)
{
    bind_plain_block<encoder>(
        module,
        "encoder",
        "Scrambles, encodes and interleaves: info_bits bits in, coded_bits out.");
    const fbmcclip_receiver_config defaults = fbmcclip_receiver_defaults();
    block_class<decoder>(
        module,
        "decoder",
        "coded_bits LLRs in, info_bits bits out; an optional second output gives extrinsic LLRs.")
        .constructor(&decoder::make,
                     "link"_a,
                     py::kw_only(),
                     "decoder_iterations"_a = defaults.decoder_iterations,
                     "extrinsic_scale"_a = defaults.extrinsic_scale,
                     "length_tag_key"_a = "");
    bind_plain_block<mapper>(module, "mapper", "One bit a byte in, constellation points out.");
    block_class<llr_demapper>(
        module,
        "llr_demapper",
        "Points in, and ln P(1)/P(0) out for each bit; demapping is exact or max-log.\nAn optional "
        "second input gives priors. A noise_power tag takes over from the setting.\nnoise_power is "
        "one number, or one for each carrier; variance='ddm' estimates those for each frame.")
        .constructor(&llr_demapper::make,
                     "link"_a,
                     "noise_power"_a = 1.0,
                     "demapping"_a = "exact",
                     py::kw_only(),
                     "variance"_a = "exact",
                     "length_tag_key"_a = "")
        .setter("noise_power", &llr_demapper::set_noise_power);
    bind_plain_block<ofdm_synthesis>(
        module,
        "ofdm_synthesis",
        "A point for each carrier in, an OFDM symbol with its prefix out.");
    bind_plain_block<ofdm_analysis>(
        module, "ofdm_analysis", "Undoes ofdm_synthesis. It does not equalize.");
    bind_plain_block<smt_synthesis>(
        module, "smt_synthesis", "A point for each carrier in, a period of SMT (FBMC/OQAM) out.");
    bind_plain_block<smt_analysis>(
        module, "smt_analysis", "Undoes smt_synthesis. It does not equalize.");
    bind_plain_block<scfdma_synthesis>(
        module, "scfdma_synthesis", "A point for each carrier in, an SC-FDMA symbol out.");
    bind_plain_block<scfdma_analysis>(
        module, "scfdma_analysis", "Undoes scfdma_synthesis. It does not equalize.");
    bind_plain_block<tdma_synthesis>(
        module, "tdma_synthesis", "Blocks of fft_size points in, root-raised-cosine pulses out.");
    bind_plain_block<tdma_analysis>(
        module, "tdma_analysis", "The matched filter for tdma_synthesis.");
    block_class<clipper>(module,
                         "clipper",
                         "Limits the power of any signal to clip_db over reference_power, its mean "
                         "power.\nWhat is left out comes from the link.")
        .constructor(&clipper::make,
                     "link"_a = py::none(),
                     "clip_db"_a = py::none(),
                     "reference_power"_a = py::none(),
                     py::kw_only(),
                     "length_tag_key"_a = "")
        .setter("clip_db", &clipper::set_clip_db)
        .setter("reference_power", &clipper::set_reference_power);
    bind_plain_block<clip_filter>(
        module, "clip_filter", "Clips synthesized samples, and keeps what falls on the carriers.");
}

} // namespace gr::fbmcclip::python
