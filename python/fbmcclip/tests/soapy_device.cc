// SPDX-License-Identifier: GPL-3.0-or-later
// The Soapy driver "fbmcclip_test", whose air is a file of complex floats. Like SoapyHackRF, it
// ignores the end of a burst, sends only whole buffers, sends zeros when it has none, and drops its
// queue when it is stopped. Its device arguments:
//
//   air             the file; the settings of a stream that starts go to AIR.tx or AIR.rx
//   buffer          samples in a buffer
//   speed           how much faster than real time its clock runs
//   strict          1: it also sends while the host is late. Else it waits, as a busy host needs.
//   glitch_every    it underflows or overflows at each so-manyth buffer that starts inside a burst
//   dies_at         the buffer from which on every call fails
//   air_frequency   the file's center in Hz, if the receiver is not tuned to that
//   absent, deaf    1: it does not open; it has no receiver
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <array>
#include <chrono>
#include <complex>
#include <deque>
#include <fstream>
#include <random>
#include <thread>
#include <utility>

namespace
{

using sample = std::complex<float>;
using seconds = std::chrono::duration<double>;
using steady = std::chrono::steady_clock;
using instant = std::chrono::time_point<steady, seconds>;
using SoapySDR::Kwargs, SoapySDR::Range, SoapySDR::RangeList, SoapySDR::Stream;

constexpr size_t USUAL_BUFFERS = 15, USB_TRANSFERS = 4; // SoapyHackRF's, and libhackrf's.
constexpr float NOISE = 0.003F;                         // The most on I and on Q.

double number(const Kwargs& arguments, const std::string& key, double usual)
{
    return arguments.count(key) ? std::stod(arguments.at(key)) : usual;
}

/// One direction.
struct lane {
    double rate = 0, frequency = 0, gain = -1;
    bool automatic_gain = true;
    std::string antenna = "TX/RX";
    size_t buffers = USUAL_BUFFERS;
    double count = 0;         ///< Of buffers so far.
    double inside_bursts = 0; ///< Those that start there, since the last glitch.
    instant due;              ///< Of the next.
    std::vector<sample> partial;
};

class test_device : public SoapySDR::Device
{
public:
    explicit test_device(const Kwargs& arguments)
        : d_arguments(arguments), d_size(static_cast<size_t>(argument("buffer", 131072)))
    {
        if (arguments.count("absent"))
            throw std::runtime_error("no test device matches");
    }

    size_t getNumChannels(int way) const override
    {
        return way == SOAPY_SDR_RX && d_arguments.count("deaf") ? 0 : 1;
    }
    RangeList getSampleRateRange(int, size_t) const override { return { { 1e6, 20e6 } }; }
    RangeList getFrequencyRange(int, size_t) const override { return { { 1e6, 6e9 } }; }
    Range getGainRange(int, size_t) const override { return { 0, 60 }; }
    std::vector<std::string> listAntennas(int, size_t) const override { return { "TX/RX", "RX" }; }
    bool hasGainMode(int way, size_t) const override { return way == SOAPY_SDR_RX; }
    double getSampleRate(int way, size_t) const override { return d_lanes.at(way).rate; }
    double getGain(int way, size_t) const override { return d_lanes.at(way).gain; }

    void setSampleRate(int way, size_t, double rate) override { d_lanes.at(way).rate = rate; }
    void setGain(int way, size_t, double gain) override { d_lanes.at(way).gain = gain; }
    void setGainMode(int way, size_t, bool on) override { d_lanes.at(way).automatic_gain = on; }
    void setAntenna(int way, size_t, const std::string& name) override
    {
        d_lanes.at(way).antenna = name;
    }
    void setFrequency(int way, size_t, double frequency, const Kwargs&) override
    {
        d_lanes.at(way).frequency = frequency;
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        SoapySDR::ArgInfo buffers;
        buffers.key = "buffers";
        return { buffers };
    }
    size_t getStreamMTU(Stream*) const override { return d_size; }

    Stream* setupStream(int way,
                        const std::string&,
                        const std::vector<size_t>&,
                        const Kwargs& arguments) override
    {
        lane& own = d_lanes.at(way);
        own.buffers = static_cast<size_t>(number(arguments, "buffers", USUAL_BUFFERS));
        own.due = steady::now();
        const std::string& air = d_arguments.at("air");
        if (way == SOAPY_SDR_TX)
            d_out.open(air, std::ios::binary);
        else
            d_in.open(air, std::ios::binary);
        std::ofstream(air + (way == SOAPY_SDR_TX ? ".tx" : ".rx"))
            << std::fixed << "{rate: " << own.rate << ", frequency: " << own.frequency
            << ", gain: " << own.gain << ", automatic_gain: " << own.automatic_gain
            << ", antenna: " << own.antenna << ", buffers: " << own.buffers << "}";
        return reinterpret_cast<Stream*>(&own);
    }

    void closeStream(Stream* stream) override
    {
        if (stream != reinterpret_cast<Stream*>(&sender())) {
            d_in.close();
            return;
        }
        play();
        d_queue.clear();
        sender().partial.clear();
        d_out.close();
    }

    int writeStream(Stream*,
                    const void* const* buffers,
                    size_t count,
                    int&,
                    long long,
                    long timeout_us) override
    {
        lane& own = sender();
        if (is_dead(own))
            return SOAPY_SDR_STREAM_ERROR;
        play();
        if (d_queue.size() == own.buffers + USB_TRANSFERS) {
            if (!await(own, timeout_us))
                return SOAPY_SDR_TIMEOUT;
            play();
        }
        if (std::exchange(d_has_underflowed, false))
            return SOAPY_SDR_UNDERFLOW;
        const auto* samples = static_cast<const sample*>(buffers[0]);
        count = std::min(count, d_size - own.partial.size());
        own.partial.insert(own.partial.end(), samples, samples + count);
        if (own.partial.size() == d_size)
            d_queue.push_back(std::exchange(own.partial, {}));
        return static_cast<int>(count);
    }

    int readStream(
        Stream*, void* const* buffers, size_t count, int&, long long&, long timeout_us) override
    {
        lane& own = d_lanes[SOAPY_SDR_RX];
        if (own.partial.empty()) {
            if (is_dead(own))
                return SOAPY_SDR_STREAM_ERROR;
            if (!await(own, timeout_us))
                return SOAPY_SDR_TIMEOUT;
            if (!capture(own)) {
                own.partial.clear();
                return SOAPY_SDR_OVERFLOW;
            }
        }
        count = std::min(count, own.partial.size());
        const auto end = own.partial.begin() + static_cast<ptrdiff_t>(count);
        std::copy(own.partial.begin(), end, static_cast<sample*>(buffers[0]));
        own.partial.erase(own.partial.begin(), end);
        return static_cast<int>(count);
    }

private:
    double argument(const std::string& key, double usual) const
    {
        return number(d_arguments, key, usual);
    }
    lane& sender() { return d_lanes[SOAPY_SDR_TX]; }
    bool is_dead(const lane& own) const { return own.count >= argument("dies_at", INFINITY); }

    bool glitches(lane& own, const std::vector<sample>& buffer) const
    {
        if (buffer[0] == sample() || ++own.inside_bursts < argument("glitch_every", INFINITY))
            return false;
        own.inside_bursts = 0;
        return true;
    }

    void tick(lane& own) const
    {
        own.due += seconds(static_cast<double>(d_size) / own.rate / argument("speed", 1));
    }

    /// Returns false if the next buffer is not due in time.
    static bool await(const lane& own, long timeout_us)
    {
        const instant limit = steady::now() + seconds(1e-6 * static_cast<double>(timeout_us));
        std::this_thread::sleep_until(std::min(own.due, limit));
        return own.due <= limit;
    }

    void send(const std::vector<sample>& buffer)
    {
        d_out.write(reinterpret_cast<const char*>(buffer.data()), bytes()).flush();
    }
    std::streamsize bytes() const { return static_cast<std::streamsize>(d_size * sizeof(sample)); }

    /// Sends the buffers that have come due.
    void play()
    {
        for (lane& own = sender(); own.due <= steady::now(); tick(own)) {
            if (d_queue.empty() && !d_arguments.count("strict"))
                continue;
            own.count++;
            if (d_queue.empty() || glitches(own, d_queue.front())) {
                d_has_underflowed = true;
                send(std::vector<sample>(d_size));
            } else {
                send(d_queue.front());
                d_queue.pop_front();
            }
        }
    }

    /// Past the file's end there is only noise. Returns false for an overflow.
    bool capture(lane& own)
    {
        own.partial.assign(d_size, 0);
        d_in.read(reinterpret_cast<char*>(own.partial.data()), bytes());
        const bool overflows = glitches(own, own.partial);
        const double offset = argument("air_frequency", own.frequency) - own.frequency;
        const std::complex<double> step = std::polar(1.0, 2 * M_PI * offset / own.rate);
        std::uniform_real_distribution<float> noise(-NOISE, NOISE);
        for (sample& value : own.partial)
            value = value * sample(d_turn *= step) + sample(noise(d_random), noise(d_random));
        own.count++;
        tick(own);
        return !overflows;
    }

    const Kwargs d_arguments;
    const size_t d_size;
    std::array<lane, 2> d_lanes;

    std::ofstream d_out;
    std::deque<std::vector<sample>> d_queue;
    bool d_has_underflowed = false;

    std::ifstream d_in;
    std::complex<double> d_turn = 1;
    std::minstd_rand d_random;
};

const SoapySDR::Registry registration(
    "fbmcclip_test",
    [](const Kwargs&) { return SoapySDR::KwargsList(); },
    [](const Kwargs& arguments) -> SoapySDR::Device* { return new test_device(arguments); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
