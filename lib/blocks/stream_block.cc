// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_block.h"

#include "tags.h"

#include <gnuradio/block_detail.h>

#include <cstring>

namespace gr::fbmcclip
{

stream_block::stream_block(link::sptr link, stream_shape shape, const std::string& length_tag_key)
    : link_follower(std::move(link)),
      d_shape(std::move(shape)),
      d_length_key(length_tag_key.empty() ? pmt::PMT_NIL : pmt::intern(length_tag_key)),
      d_pool(created(fc_pool_create()), fc_pool_destroy),
      d_unit(d_shape.whole_units ? d_shape.input.unit * input_signature()->sizeof_stream_item(0)
                                 : 0)
{
    for (size_t port = 0; port < d_shape.outputs.size(); port++)
        d_outlets.emplace_back(output_signature()->sizeof_stream_item(static_cast<int>(port)),
                               d_shape.batch * d_shape.outputs[port].unit + d_shape.surplus);
}

void stream_block::buffer_frames_of(size_t items)
{
    const size_t most = size_t{ 1 } << 16; // Beyond this, it only adds latency.
    set_min_output_buffer(0, static_cast<long>(std::min(2 * items, most)));
}

bool stream_block::start()
{
    const bool is_resumed = resumes();
    if (starts_anew()) {
        d_position = d_length = 0;
        d_flushing = d_warned_of_gap = false;
        for (outlet& outlet : d_outlets)
            outlet.clear();
        if (is_resumed)
            resume();
        else
            restart();
    }
    return block::start();
}

void stream_block::forecast(int, gr_vector_int& required)
{
    const bool holds_output = !std::all_of(
        d_outlets.begin(), d_outlets.end(), [](const outlet& outlet) { return outlet.is_empty(); });
    const bool is_sink = detail()->noutputs() == 0;
    // Asking for nothing gets a call to work even when the input is over, to deliver the rest.
    const bool needs_none = holds_output || d_flushing || has_ended(is_sink ? 1 : 0);
    for (size_t port = 0; port < required.size(); port++)
        required[port] = needs_none ? 0 : static_cast<int>(ratio_of(port)) + (is_sink ? 1 : 0);
}

/// Whether nothing more will come than `taken` items.
bool stream_block::has_ended(size_t taken)
{
    for (size_t port = 0; port < static_cast<size_t>(detail()->ninputs()); port++) {
        const supply input = supply_at(port);
        if (input.ended && input.items / ratio_of(port) <= taken)
            return true;
    }
    return false;
}

int stream_block::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& inputs,
                               gr_vector_void_star& outputs)
{
    size_t available = SIZE_MAX;
    for (size_t port = 0; port < inputs.size(); port++)
        available = std::min(available, ninput_items[port] / ratio_of(port));
    const bool last_call = has_ended(available);
    // The scheduler ends a sink as soon as its input is over and empty, so one item stays there.
    if (outputs.empty() && !last_call && available > 0)
        available--;

    d_connected = outputs.size();
    for (size_t port = 0; port < d_outlets.size(); port++)
        d_outlets[port].open(port < d_connected ? outputs[port] : nullptr, noutput_items);
    get_tags_in_window(d_tags, 0, 0, available);
    d_next_tag = d_tags.begin();

    const uint64_t mode = fc_denormals_flush();
    size_t taken = 0;
    bool idle = false;
    while (!idle && drain()) {
        if (d_flushing)
            flush_once();
        else if (d_length > 0 && (remaining() == 0 || (last_call && taken == available)))
            end_burst();
        else if (taken < available)
            taken += take(inputs, taken, available);
        else
            idle = true;
    }
    fc_denormals_restore(mode);

    for (size_t port = 0; port < inputs.size(); port++)
        consume(static_cast<int>(port), static_cast<int>(taken * ratio_of(port)));
    for (unsigned port = 0; port < d_outlets.size(); port++) {
        if (d_shape.finishes_early && d_shape.input.tail > 0 && d_length == ENDLESS)
            d_outlets[port].keep_item_for_tags();
        const size_t count = d_outlets[port].close([&](tag_t& tag) {
            if (port < d_connected)
                add_item_tag(
                    port, nitems_written(port) + tag.offset, tag.key, tag.value, tag.srcid);
        });
        if (port < d_connected)
            produce(static_cast<int>(port), static_cast<int>(count));
    }
    return idle && last_call ? WORK_DONE : WORK_CALLED_PRODUCE;
}

bool stream_block::drain()
{
    bool empty = true;
    for (outlet& outlet : d_outlets)
        empty &= outlet.drain();
    return empty;
}

/// Deals with the tags on the next item, and takes items up to the next tag or boundary. Returns
/// how many.
size_t stream_block::take(const gr_vector_const_void_star& inputs, size_t taken, size_t available)
{
    const uint64_t offset = nitems_read(0) + taken;
    const auto later = std::find_if(
        d_next_tag, d_tags.cend(), [&](const tag_t& tag) { return tag.offset > offset; });
    uint64_t count = later == d_tags.end() ? available - taken : later->offset - offset;

    const uint64_t length = burst_length_in(d_next_tag, later);
    if (length > 0 && d_length > 0) {
        end_burst();
        return 0;
    }
    if (length > 0)
        d_length = length;
    else if (d_length == 0 && !std::exchange(d_warned_of_gap, true))
        d_logger->warn("skipping items that no {} tag covers", pmt::symbol_to_string(d_length_key));

    const size_t frame = d_shape.frame > 0 ? d_shape.frame : d_shape.piece();
    if (d_length > 0 && d_position % frame == 0) {
        if (!d_used.empty())
            announce_levels();
        begin_frame();
    }
    if (length > 0 && !is_endless())
        tag_length(); // It may depend on the settings that were just picked up.
    for (; d_next_tag != later; ++d_next_tag) {
        read_tag(*d_next_tag);
        if (d_length > 0 && !pmt::eq(d_next_tag->key, d_length_key))
            forward(*d_next_tag);
    }
    if (d_length == 0)
        return count;

    count = std::min<uint64_t>({ count,
                                 remaining(),
                                 frame - d_position % frame,
                                 d_shape.piece() - d_position % d_shape.piece() });
    const auto item = [&](size_t port) -> const void* {
        const size_t size = input_signature()->sizeof_stream_item(static_cast<int>(port));
        return static_cast<const char*>(inputs[port]) + taken * ratio_of(port) * size;
    };
    const uint64_t before = d_position;
    feed(item(0), inputs.size() > 1 ? item(1) : nullptr, count);
    return d_position - before;
}

/// The length of the burst that starts with the item that has these tags, or 0 if none does.
uint64_t stream_block::burst_length_in(tag_iterator first, tag_iterator last)
{
    if (pmt::is_null(d_length_key))
        return d_length == 0 ? ENDLESS : 0;
    for (; first != last; ++first) {
        if (!pmt::eq(first->key, d_length_key))
            continue;
        const double length = tags::number_in(first->value);
        if (accepted(fc_check_range("a burst's length", length, 1, 0x1p36)))
            return static_cast<uint64_t>(length);
    }
    return 0;
}

void stream_block::tag_length()
{
    for (size_t port = 0; port < d_outlets.size(); port++) {
        tag_t tag;
        tag.key = d_length_key;
        tag.value = pmt::from_long(static_cast<long>(output_length(d_length, port)));
        d_outlets[port].add_tag(0, tag);
    }
}

void stream_block::forward(const tag_t& tag)
{
    const bool in_tail = d_length != ENDLESS && d_shape.is_in_tail(d_position, d_length);
    const bool ends_burst = pmt::eq(tag.key, tags::tx_eob());
    for (size_t port = 0; port < d_outlets.size(); port++) {
        // An output may have no tail. Its last item then takes the tags of the input's.
        const uint64_t last = in_tail ? output_length(d_length, port) - 1 : ENDLESS;
        const uint64_t matching = std::min(output_position(d_position, port), last);
        // A radio stops at tx_eob, so that goes behind all that the items up to it give.
        const uint64_t given = ends_burst ? output_length(d_position + 1, port) : 0;
        d_outlets[port].add_tag(std::max(matching + 1, given) - 1, tag);
    }
}

void stream_block::write_tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    tag_t tag;
    tag.key = key;
    tag.value = value;
    tag.srcid = alias_pmt();
    forward(tag);
}

/// Without items, it flushes.
size_t stream_block::run(const void* items, const void* side_items, size_t count)
{
    const size_t used = std::min(std::max<size_t>(d_connected, 1), d_outlets.size());
    buffers io{ { items, side_items }, {} };
    for (size_t port = 0; port < used; port++)
        io.outputs[port] = d_outlets[port].target();
    const size_t written = items ? process(io, count) : flush(io);
    for (size_t port = 0; port < d_outlets.size(); port++)
        d_outlets[port].commit(written * d_shape.outputs[port].unit / d_shape.outputs[0].unit);
    return written;
}

/// Takes some of the items: as many as one call to the kernel can.
void stream_block::feed(const void* items, const void* side_items, size_t count)
{
    const size_t unit = d_shape.whole_units ? d_shape.input.unit : 1;
    const size_t gathered = d_position % unit;
    if (gathered == 0 && count >= unit) {
        count -= count % unit;
        run(items, side_items, count);
    } else {
        const size_t item_size = d_unit.size() / unit;
        count = std::min(count, unit - gathered);
        std::memcpy(d_unit.data() + gathered * item_size, items, count * item_size);
        if (gathered + count == unit)
            run(d_unit.data(), nullptr, unit);
    }
    d_position += count;
}

void stream_block::end_burst()
{
    if (d_length != ENDLESS && remaining() > 0)
        d_logger->warn("a burst ended after {} of its {} items", d_position, d_length);
    const framing& input = d_shape.input;
    const uint64_t units = d_shape.units_in(d_position);
    const uint64_t used = units > 0 ? units * input.unit + input.tail : 0;
    if (used > d_position) {
        const size_t missing = (used - d_position) * (d_unit.size() / input.unit);
        std::fill_n(d_unit.rbegin(), missing, 0);
        run(d_unit.data(), nullptr, input.unit);
    } else if (used < d_position && d_shape.rest == leftover::dropped_with_warning) {
        d_logger->warn(
            "dropped the last {} items: the input must end after a multiple of {}, plus {}",
            d_position - used,
            input.unit,
            input.tail);
    }
    d_flushing = true;
}

void stream_block::flush_once()
{
    if (run(nullptr, nullptr, 0) > 0)
        return;
    // Only now is it known which items of a continuous stream were its tail.
    const bool ends_in_tail = d_length == ENDLESS && d_shape.is_in_tail(d_position - 1, d_position);
    for (outlet& outlet : d_outlets)
        outlet.end_burst(ends_in_tail);
    d_position = d_length = 0;
    d_flushing = false;
}

void stream_block::announce_levels()
{
    levels().pick_up(d_position == 0, [&](const live_levels& all) {
        for (const fc_level level : d_used) {
            const double value = all[level].value;
            if (std::exchange(d_announced[level], value) != value || d_position == 0) {
                write_tag(tags::level(level), pmt::from_double(value));
                check(set_level(level, value));
            }
        }
    });
}

bool stream_block::accepted(const fbmcclip_status& status)
{
    if (status.code != FBMCCLIP_OK)
        d_logger->warn("ignored a tag: {}", status.message);
    return status.code == FBMCCLIP_OK;
}

} // namespace gr::fbmcclip
