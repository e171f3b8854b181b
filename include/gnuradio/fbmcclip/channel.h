// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fbmcclip/kernel/channel.h>
#include <gnuradio/fbmcclip/linked_block.h>

#include <optional>

namespace gr::fbmcclip
{

/// Adds echoes, seeded Gaussian noise and the faults of two radios. It gives one sample for each,
/// but for a clock offset. It tags `channel_taps` and `noise_power` at the start of each burst and
/// whenever a setting changes.
class FBMCCLIP_API channel : virtual public linked_block
{
public:
    using sptr = std::shared_ptr<channel>;

    /// The link may be null for "awgn" and for your own taps, without fading, phase noise and
    /// settings in Hz.
    static sptr make(const link::sptr& link,
                     const fbmcclip_channel_config& settings = fbmcclip_channel_defaults(),
                     const std::string& length_tag_key = "");

    virtual void set_channel(const std::string& channel) = 0;
    virtual void set_noise_power(double noise_power) = 0;
    virtual void set_channel_taps(const std::vector<gr_complex>& channel_taps) = 0;
    virtual void set_fading(const std::string& fading) = 0;
    virtual void set_sites(int64_t sites) = 0;
    virtual void set_radius_km(double radius_km) = 0;
    virtual void set_shadowing_db(double shadowing_db) = 0;

    virtual void set_doppler_hz(double doppler_hz) = 0;
    virtual void set_frequency_offset_hz(double frequency_offset_hz) = 0;
    virtual void set_clock_offset_ppm(double clock_offset_ppm) = 0;
    virtual void set_phase_noise_deg(double phase_noise_deg) = 0;
    virtual void set_linewidth_hz(double linewidth_hz) = 0;
    virtual void set_iq_image_db(std::optional<double> iq_image_db) = 0;
    virtual void set_dc_db(std::optional<double> dc_db) = 0;
    virtual void set_tone_db(std::optional<double> tone_db) = 0;
    virtual void set_tone_hz(double tone_hz) = 0;
    virtual void set_sample_bits(int64_t sample_bits) = 0;
    virtual void set_reference_power(std::optional<double> reference_power) = 0;
};

} // namespace gr::fbmcclip
