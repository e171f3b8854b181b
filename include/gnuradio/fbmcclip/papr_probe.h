// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/linked_block.h>

#include <optional>

namespace gr::fbmcclip
{

/// Measures the distribution of the peak power of each symbol period of any signal. An optional
/// output gives each period's peak over the mean power so far, in dB.
class FBMCCLIP_API papr_probe : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<papr_probe>;

    /// What is left out comes from the link, which may be null if `symbol_samples` is given.
    /// `interpolation` then brings the oversampling to at least 4, which shows the peaks that an
    /// amplifier sees; 1 looks at the samples alone. Without a link, `reference_power` is 1.
    static sptr make(const link::sptr& link,
                     std::optional<int64_t> symbol_samples = {},
                     std::optional<int64_t> interpolation = {},
                     std::optional<double> reference_power = {},
                     const std::string& length_tag_key = "");

    virtual uint64_t symbols() const = 0;

    /// These are NaN before the first symbol.
    virtual double mean_power() const = 0;

    /// The peak that this share of the symbols exceed, over the mean power.
    virtual double papr_db(double probability) const = 0;

    /// The same over `reference_power`.
    virtual double peak_db(double probability) const = 0;

    /// The share of the symbols whose peak is more than this above the mean power.
    virtual double ccdf(double papr_db) const = 0;

    virtual void reset() = 0;
};

} // namespace gr::fbmcclip
