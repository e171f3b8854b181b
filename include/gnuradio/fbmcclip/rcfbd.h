// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

#include <optional>

namespace gr::fbmcclip
{

/// Lowers the peaks of OFDM by moving points no further than `bound`, so that an unchanged receiver
/// decodes them. It takes and gives vectors of `fft_size` bins, and so fits between GNU Radio's
/// carrier allocator and its FFT.
///
/// Only the link's carriers move, and of those only the ones that hold a point of its
/// constellation, at the scale at which the link was given it. That leaves pilots, empty carriers,
/// sync words and a BPSK header as they are.
///
/// The equalizer of GNU Radio's `ofdm_rx` follows each decision, and so adds up the moves of two
/// symbols. It bears those of `rcfbd` on QPSK, but loses packets to those of `rcfbd-momentum`.
class FBMCCLIP_API rcfbd : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<rcfbd>;

    struct settings {
        /// The mean sum of a vector's powers, which is the mean power behind GNU Radio's FFT. Else
        /// that of the link's carriers.
        std::optional<double> reference_power;
        bool shifted = true;      ///< Whether DC is in the middle of a vector, or at its start.
        int64_t skip_symbols = 0; ///< So many vectors at the start of each burst pass unchanged.
    };

    /// It has momentum if the link's reduction is `rcfbd-momentum`.
    static sptr
    make(const link::sptr& link, const settings& settings, const std::string& length_tag_key = "");

    /// A value of the block's own goes before that of any link.
    virtual void set_clip_db(double clip_db) = 0;
    virtual void set_bound(double bound) = 0;
    virtual void set_reference_power(double reference_power) = 0;
};

} // namespace gr::fbmcclip
