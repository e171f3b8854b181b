// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link_follower.h"
#include "outlet.h"
#include "stream_shape.h"

#include <gnuradio/io_signature.h>

#include <array>
#include <optional>

namespace gr::fbmcclip
{

/// The signature of ports with these item types, of which the first `required` must be connected.
template <typename... Items>
io_signature::sptr ports(int required = 1)
{
    return io_signature::makev(required, sizeof...(Items), { sizeof(Items)... });
}

/// Keeps the streaming rules for every block that turns one stream into another: any cut of the
/// stream, any frame size, bursts, tags, the last frame, restarts. A block supplies its kernel.
class stream_block : public link_follower
{
public:
    bool start() final;
    void forecast(int noutput_items, gr_vector_int& required) final;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final;

protected:
    /// What a kernel reads and writes in one call. An optional port that is not connected is null.
    struct buffers {
        std::array<const void*, 2> inputs;
        std::array<void*, 3> outputs;

        template <typename Item>
        const Item* in(size_t port = 0) const
        {
            return static_cast<const Item*>(inputs[port]);
        }

        template <typename Item>
        Item* out(size_t port = 0) const
        {
            return static_cast<Item*>(outputs[port]);
        }
    };

    stream_block(link::sptr link, stream_shape shape, const std::string& length_tag_key);

    /// Takes `count` items, and returns how many it wrote to the first output: at most a batch and
    /// the surplus. The other outputs have as many units.
    virtual size_t process(const buffers& io, size_t count) = 0;

    /// At the end of a burst, is called until it returns 0, and then is ready for the next burst.
    virtual size_t flush(const buffers&) { return 0; }

    /// Before a new stream: forgets all of the old one.
    virtual void restart() {}

    /// In its place after an unlock, which ends the stream but not what a block has counted.
    virtual void resume() { restart(); }

    /// Before the first item of each frame. This is the place to pick up settings.
    virtual void begin_frame() {}

    /// What a burst's first `items` give, and where one of its items comes out. A block whose rate
    /// is no fixed ratio overrides them. It is asked only about items that it has yet to process.
    virtual uint64_t output_length(uint64_t items, size_t port) const
    {
        return d_shape.output_length(items, port);
    }

    virtual uint64_t output_position(uint64_t item, size_t port) const
    {
        return d_shape.output_position(item, port);
    }

    /// Before the item that the tag is on.
    virtual void read_tag(const tag_t&) {}

    /// Tags the output that matches the next input item.
    void write_tag(const pmt::pmt_t& key, const pmt::pmt_t& value);

    /// In the constructor: follows this level, frame by frame, and tags each new value. Each burst
    /// starts with such tags.
    void use_level(fc_level level) { d_used.push_back(level); }

    /// Takes a new value of such a level. By default it goes into `d_levels`.
    virtual fbmcclip_status set_level(fc_level level, double value)
    {
        return fc_levels_set(&d_levels, level, value);
    }

    /// Logs why a tag was refused, if it was, and returns whether it was accepted.
    bool accepted(const fbmcclip_status& status);

    /// Items of this burst so far, and still to come as far as is known.
    uint64_t position() const { return d_position; }
    uint64_t remaining() const { return d_length - d_position; }
    bool is_endless() const { return d_length == ENDLESS; }

    /// Asks for an output buffer of two frames, so that the next block can take one whole. Waking a
    /// thread for each piece of it costs more than most kernels do.
    void buffer_frames_of(size_t items);

    /// Owns the kernel's parts.
    fc_pool* pool() const { return d_pool.get(); }

    fc_levels d_levels{};

private:
    using tag_iterator = std::vector<tag_t>::const_iterator;
    static constexpr uint64_t ENDLESS = UINT64_MAX;

    size_t take(const gr_vector_const_void_star& inputs, size_t taken, size_t available);
    uint64_t burst_length_in(tag_iterator first, tag_iterator last);
    void tag_length();
    void forward(const tag_t& tag);
    void feed(const void* items, const void* side_items, size_t count);
    void end_burst();
    void flush_once();
    void announce_levels();
    size_t run(const void* items, const void* side_items, size_t count);
    bool drain();
    bool has_ended(size_t taken);
    size_t ratio_of(size_t port) const { return port == 0 ? 1 : d_shape.side_ratio; }

    const stream_shape d_shape;
    const pmt::pmt_t d_length_key; ///< PMT_NIL for a continuous stream.
    const owned<fc_pool> d_pool;
    std::vector<outlet> d_outlets;
    size_t d_connected = 0; ///< Outputs.

    volk::vector<char> d_unit; ///< Gathers a unit that arrives in pieces.
    std::vector<tag_t> d_tags; ///< On the input of this call,
    tag_iterator d_next_tag;   ///< and the first that is not yet dealt with.

    uint64_t d_position = 0;
    uint64_t d_length = 0; ///< Of the burst; 0 between bursts.
    bool d_flushing = false;
    bool d_warned_of_gap = false;
    std::vector<fc_level> d_used;
    std::array<double, FC_LEVEL_COUNT> d_announced{};
};

} // namespace gr::fbmcclip
