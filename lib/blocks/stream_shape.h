// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::fbmcclip
{

/// A burst of n units is n * unit + tail items long.
struct framing {
    size_t unit;
    size_t tail = 0;
};

/// What becomes of a unit that the end of a burst cuts short.
enum class leftover { padded, dropped_with_warning, dropped };

/// How a block's outputs follow from its first input: one unit of each for each unit of the other.
struct stream_shape {
    framing input;
    std::vector<framing> outputs;
    leftover rest = leftover::dropped_with_warning;
    bool whole_units = true; ///< Whether the kernel takes only whole units.
    size_t batch = 1;        ///< The most units in a call; a call never crosses a multiple of it.
    size_t frame = 0;      ///< Input items between the places where settings change; 0 for a batch.
    size_t side_ratio = 0; ///< Items of the optional second input for each of the first.
    size_t surplus = 0;    ///< Items that a call may write beyond those of a batch.

    bool finishes_early = false; ///< Whether its last item is out before the kernel is flushed.

    size_t piece() const { return batch * input.unit; }

    uint64_t units_in(uint64_t items) const
    {
        const uint64_t body = items - std::min<uint64_t>(items, input.tail);
        return (body + (rest == leftover::padded ? input.unit - 1 : 0)) / input.unit;
    }

    uint64_t output_length(uint64_t items, size_t port) const
    {
        const uint64_t units = units_in(items);
        return units > 0 ? units * outputs[port].unit + outputs[port].tail : 0;
    }

    /// Whether an item lies behind the last unit of a burst, in the tail that the unit needs.
    bool is_in_tail(uint64_t item, uint64_t items) const
    {
        const uint64_t body = units_in(items) * input.unit;
        return body > 0 && item >= body && item - body < input.tail;
    }

    /// The output item that matches an input item. Rounding up where the rate rises, and down
    /// where it falls, brings a tag back to its own bit after a transmitter and a receiver.
    uint64_t output_position(uint64_t item, size_t port) const
    {
        const uint64_t from = input.unit, to = outputs[port].unit;
        return item / from * to + (item % from * to + (to > from ? from - 1 : 0)) / from;
    }
};

} // namespace gr::fbmcclip
