// SPDX-License-Identifier: GPL-3.0-or-later
// Random settings, drawn from the kernels' own tables: a new setting or choice is tried unasked.
#pragma once

#include "dice.h"

#include <complex>
#include <map>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

extern "C" {
#include "burst/burst_receiver.h"
#include "burst/format.h"
#include "burst/modes.h"
#include "link/channel_settings.h"
#include "link/receiver_settings.h"
#include "waveform/pulse.h"
}

inline void require(const fbmcclip_status& status)
{
    if (status.code != FBMCCLIP_OK)
        throw std::runtime_error(status.message);
}

inline size_t count_of(const fc_setting* table)
{
    size_t count = 0;
    while (table[count].name)
        count++;
    return count;
}

/// Owns the links and lists that it draws.
class random_settings
{
public:
    explicit random_settings(dice& source) : d_dice(source) {}
    random_settings(const random_settings&) = delete;
    ~random_settings() { fc_pool_destroy(d_pool); }

    /// Narrower ranges than the tables', which keep a case quick. One draw in 50 goes 4 times as
    /// far.
    std::map<std::string, double> usual_most{
        { "fft_size", 96 },       { "cyclic_prefix", 32 },     { "frame_symbols", 12 },
        { "oversampling", 4 },    { "clip_oversampling", 4 },  { "rounds", 3 },
        { "iterations", 3 },      { "decoder_iterations", 3 }, { "threads", 3 },
        { "training_frames", 1 }, { "sample_rate", 2e7 },      { "radius_km", 2 },
    };

    /// `adjust` has the last word on the settings. `check` may refuse a link for some use.
    template <typename Adjust>
    const fbmcclip_link* link(Adjust adjust, fbmcclip_status (*check)(const fbmcclip_link*))
    {
        const fbmcclip_link* kept = nullptr;
        valid(fc_link_settings, d_link, [&](fbmcclip_link_config config) {
            adjust(config);
            fbmcclip_link* made = nullptr;
            const fbmcclip_status status = fbmcclip_link_create(&config, &made);
            kept = made ? fc_link_copy(d_pool, made) : nullptr;
            fbmcclip_link_destroy(made);
            return kept ? check(kept) : status;
        });
        d_link = kept->config;
        return kept;
    }

    const fbmcclip_link* link()
    {
        return link([](fbmcclip_link_config&) {}, fc_check_link);
    }

    fbmcclip_receiver_config receiver(const fbmcclip_link* link)
    {
        fbmcclip_receiver_config config{};
        return valid(fc_receiver_settings, config, [&](fbmcclip_receiver_config own) {
            return fc_receiver_check(link, &own);
        });
    }

    fbmcclip_receiver_config burst_receiver(const fbmcclip_link* link)
    {
        fbmcclip_receiver_config config = receiver(link);
        config.noise_power = {};
        config.channel_taps = {};
        config.training_frames = 0;
        config.threads = 1;
        return config;
    }

    fbmcclip_channel_config channel(const fbmcclip_link* link)
    {
        fbmcclip_channel_config config{};
        return valid(fc_channel_settings, config, [&](fbmcclip_channel_config own) {
            return fc_channel_check(link, &own);
        });
    }

    /// A first path of magnitude 1, and echoes whose amplitudes add up to `echoes` at most.
    fbmcclip_taps taps(double echoes)
    {
        const size_t count = d_dice.size(1, d_link.fft_size * d_link.oversampling);
        fc_complex* values = list<fc_complex>(count);
        for (int i = 0; i < 3; i++)
            values[d_dice.below(count)] = phasor(d_dice.between(0, echoes / 3));
        values[0] = phasor(1);
        return { values, count };
    }

    /// Gives a setting a value that no link accepts.
    void spoil(const fc_setting& setting, void* config)
    {
        const field at{ static_cast<char*>(config) + setting.offset };
        const char* name = d_dice.among({ "", "Ofdm", "none ", "%s%n", "\xff\xfe" });
        const double number =
            d_dice.among<double>({ std::nextafter(setting.least, -INFINITY) - 1e-300,
                                   std::nextafter(setting.most, INFINITY),
                                   NAN,
                                   INFINITY,
                                   -INFINITY });
        const size_t count = d_dice.among<size_t>({ 1 << 20, SIZE_MAX / 8 + 2, SIZE_MAX });
        const bool by_name = d_dice.one_in(3), by_count = d_dice.one_in(2);
        const float bad = d_dice.among({ NAN, INFINITY });
        switch (setting.kind) {
        case FC_INTEGER:
            return at.set(d_dice.among({ static_cast<int64_t>(setting.least) - 1,
                                         static_cast<int64_t>(setting.most) + 1,
                                         INT64_MIN,
                                         INT64_MAX }));
        case FC_REAL:
            return at.set(number);
        case FC_OPTIONAL:
            return at.set(fbmcclip_optional{ true, number });
        case FC_SWITCH:
            return at.set(fbmcclip_optional{ true, d_dice.among<double>({ -1, 0.5, 2, NAN }) });
        case FC_NAME:
            return at.set(by_name ? name : nullptr);
        case FC_TAPS:
            return at.set(fbmcclip_taps{ list_of<fc_complex>({ 1, bad }), by_count ? count : 2 });
        case FC_CARRIERS:
            return at.set(fbmcclip_carriers{
                by_count ? d_dice.among<int64_t>({ 0, -1, d_link.fft_size + 1, INT64_MAX }) : 2,
                list_of<int64_t>(
                    { 1, d_dice.among<int64_t>({ 1, d_link.fft_size / 2, INT64_MIN }) }) });
        case FC_PULSE:
            return at.set(fbmcclip_pulse{
                by_name ? name : nullptr, list_of<float>({ 1, bad }), by_count ? count : 2 });
        case FC_CONSTELLATION:
            return at.set(fbmcclip_constellation{
                by_name ? name : nullptr, list_of<fc_complex>({ 1, bad }), by_count ? count : 2 });
        case FC_AMPLIFIER:
            return at.set(
                fbmcclip_amplifier{ by_name ? name : nullptr,
                                    list_of<fbmcclip_amplifier_row>({ { 1, 1 }, { 2, bad } }),
                                    by_count ? count : 2 });
        }
    }

    /// Lets one number of a list, which this has drawn, be any at all.
    void scramble_a_list()
    {
        const auto& [start, bytes] = d_lists[d_dice.below(d_lists.size())];
        const auto bits = d_dice.any<uint32_t>();
        std::memcpy(start + d_dice.below(bytes / sizeof bits) * sizeof bits, &bits, sizeof bits);
    }

    /// Each setting is in its range, but they may not go together.
    fbmcclip_link_config drawn_link()
    {
        draw_all(fc_link_settings, &d_link);
        return d_link;
    }

private:
    struct field {
        void* address;

        template <typename Value>
        void set(Value value) const
        {
            *static_cast<Value*>(address) = value;
        }
    };

    /// A refusal starts with the setting to blame, so that one is drawn anew; now and then all are.
    template <typename Config, typename Check>
    Config valid(const fc_setting* table, Config& config, Check check)
    {
        for (size_t attempt = 0;; attempt++) {
            if (attempt % 100 == 0)
                draw_all(table, &config);
            const fbmcclip_status status = check(config);
            if (status.code == FBMCCLIP_OK)
                return config;
            const std::string message = status.message;
            const std::string blamed = message.substr(0, message.find(' '));
            const fc_setting* setting = fc_setting_named(table, blamed.c_str());
            if (attempt > 100000 || !(setting || blamed == "link"))
                throw std::runtime_error("no setting mends: " + message);
            draw(setting ? *setting : *table, &config);
        }
    }

    void draw_all(const fc_setting* table, void* config)
    {
        for (const fc_setting* setting = table; setting->name; setting++)
            draw(*setting, config);
    }

    void draw(const fc_setting& setting, void* config)
    {
        const field at{ static_cast<char*>(config) + setting.offset };
        const auto usual = usual_most.find(setting.name);
        const double most =
            usual == usual_most.end()
                ? setting.most
                : std::min(setting.most, usual->second * (d_dice.one_in(50) ? 4 : 1));
        const bool is_list = d_dice.one_in(5);
        switch (setting.kind) {
        case FC_INTEGER:
            return at.set<int64_t>(std::llround(d_dice.between(setting.least, most)));
        case FC_REAL:
            return at.set(real(setting.least, most));
        case FC_OPTIONAL:
            return at.set(fbmcclip_optional{ d_dice.one_in(2), real(setting.least, most) });
        case FC_SWITCH:
            return at.set(fbmcclip_optional{ d_dice.one_in(2), d_dice.one_in(2) ? 1.0 : 0.0 });
        case FC_NAME:
            return at.set(choice(setting));
        case FC_TAPS:
            return at.set(d_dice.one_in(2) ? taps(3) : fbmcclip_taps{});
        case FC_CARRIERS:
            return at.set(carriers(is_list));
        case FC_PULSE:
            return at.set(is_list ? pulse() : fbmcclip_pulse{ choice(setting) });
        case FC_CONSTELLATION:
            return at.set(is_list ? constellation() : fbmcclip_constellation{ choice(setting) });
        case FC_AMPLIFIER:
            return at.set(is_list            ? amplifier()
                          : d_dice.one_in(3) ? fbmcclip_amplifier{ "none" }
                                             : fbmcclip_amplifier{ choice(setting) });
        }
    }

    /// A range of powers has its small values tried too.
    double real(double least, double most)
    {
        const double scale = most >= FC_MAX_POWER ? std::pow(10, -d_dice.between(0, 20)) : 1;
        if (most > FC_MAX_POWER) // A frequency of the radios, which is off at 0.
            return d_dice.one_in(2) ? 0 : scale * d_dice.between(least, most);
        return std::min(d_dice.between(least, most * scale), most);
    }

    const char* choice(const fc_setting& setting)
    {
        return setting.choices(d_dice.below(fc_choice_index(setting.choices, "")));
    }

    fc_complex phasor(double magnitude)
    {
        return fc_complex(std::polar(magnitude, d_dice.between(0, 2 * FC_PI)));
    }

    fbmcclip_carriers carriers(bool is_list)
    {
        const int64_t size = d_link.fft_size;
        const int64_t count = std::llround(d_dice.between(1, static_cast<double>(size)));
        if (!is_list)
            return { count };
        int64_t* bins = list<int64_t>(size);
        std::iota(bins, bins + size, -size / 2);
        dice own(d_dice.any<uint8_t>());
        for (int64_t i = 0; i < count; i++)
            std::swap(bins[i], bins[i + own.below(size - i)]);
        return { count, bins };
    }

    /// A named pulse's taps, in each of the three lengths.
    fbmcclip_pulse pulse()
    {
        fc_pulse_config named{};
        named.shape.name = "hermite";
        named.overlap = std::max<int64_t>(d_link.overlap, 2);
        const size_t size = fc_round_up(d_link.fft_size, 2), length = named.overlap * size;
        float* taps = list<float>(length + 1);
        std::copy_n(fc_pulse_create(d_pool, &named, size, size), length, taps);
        const size_t count = length - 1 + d_dice.below(3);
        return { nullptr, taps + (count < length), count };
    }

    /// Points of a grid that is turned and scaled, with their labels in any order.
    fbmcclip_constellation constellation()
    {
        const size_t bits = d_dice.size(1, 8), count = size_t{ 1 } << bits;
        const size_t columns = size_t{ 1 } << (bits + 1) / 2, rows = count / columns;
        const size_t stride = 2 * d_dice.below(count) + 1;
        const fc_complex gain = phasor(d_dice.between(0.01, 100));
        const fc_complex center(static_cast<float>(columns - 1), static_cast<float>(rows - 1));
        fc_complex* points = list<fc_complex>(count);
        for (size_t i = 0; i < count; i++) {
            const size_t row = i / columns, column = i % columns;
            const fc_complex place(static_cast<float>(column), static_cast<float>(row));
            points[i * stride % count] = gain * (2.0F * place - center);
        }
        return { nullptr, points, count };
    }

    /// Compresses, and has a faint memory of any reach.
    fbmcclip_amplifier fitted_amplifier()
    {
        auto* model = list<fbmcclip_amplifier_model>(1);
        *model = { 0, 2, 0.5, -0.2, 0.25, {}, 2 };
        const auto delay = [&] {
            return static_cast<int32_t>(d_dice.below(FC_CONTEXT + 1)) - FC_LOOKAHEAD;
        };
        model->taps[FC_LOOKAHEAD + delay()] = 1e-4F;
        model->terms[1] = { delay(), delay() };
        for (size_t i = 0; i < FC_SPLINES; i++) {
            const float input = (static_cast<float>(i) - 1) / 4;
            model->terms[0].gains[i] = std::polar(1 / std::hypot(1.0F, input), input * input / 20);
            model->terms[1].gains[i] = 1e-3F * input;
        }
        return { nullptr, nullptr, 0, model };
    }

    fbmcclip_amplifier amplifier()
    {
        if (d_dice.one_in(2))
            return fitted_amplifier();
        const size_t count = d_dice.size(2, 40);
        const double phase_deg = d_dice.between(-30, 30);
        auto* rows = list<fbmcclip_amplifier_row>(count);
        for (size_t i = 0; i < count; i++) {
            const double input = 2.0 * static_cast<double>(i + 1) / static_cast<double>(count);
            rows[i] = { input, std::tanh(input), phase_deg * input * input / 4 };
        }
        return { nullptr, rows, count };
    }

    template <typename Item>
    Item* list(size_t count)
    {
        Item* items = FC_NEW(d_pool, Item, count);
        d_lists.emplace_back(reinterpret_cast<char*>(items), count * sizeof(Item));
        return items;
    }

    template <typename Item>
    const Item* list_of(std::initializer_list<Item> items)
    {
        return std::copy(items.begin(), items.end(), list<Item>(items.size())) - items.size();
    }

    dice& d_dice;
    fc_pool* const d_pool = fc_pool_create();
    fbmcclip_link_config d_link{};
    std::vector<std::pair<char*, size_t>> d_lists{
        { static_cast<char*>(fc_pool_alloc(d_pool, 4, 1)), 4 }
    };
};
