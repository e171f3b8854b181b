// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/kernel/receiver.h>
#include <gnuradio/fbmcclip/linked_block.h>

#include <optional>

namespace gr::fbmcclip
{

/// Samples in, one bit a byte out; an optional second output gives the corrected symbols.
///
/// It follows the tags `channel_taps`, `noise_power`, `clip_db`, `bound` and `input_backoff_db`.
/// Once one of them has come, the setting of the same name no longer counts.
///
/// For each frame, the message port `variances` gives a PDU of floats: the variance of each
/// carrier.
class FBMCCLIP_API receiver : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<receiver>;

    static sptr make(const link::sptr& link,
                     const fbmcclip_receiver_config& settings = fbmcclip_receiver_defaults(),
                     const std::string& length_tag_key = "");

    virtual void set_method(const std::string& method) = 0;
    virtual void set_iterations(int64_t iterations) = 0;

    /// Without a value, the noise power is estimated for each frame.
    virtual void set_noise_power(std::optional<double> noise_power) = 0;
    virtual void set_channel_taps(const std::vector<gr_complex>& channel_taps) = 0;

    /// With `learn_amplifier`, the sender's amplifier as it is known so far. None while that seems
    /// linear.
    virtual std::optional<fbmcclip_amplifier_model> learned_amplifier() const = 0;
};

} // namespace gr::fbmcclip
