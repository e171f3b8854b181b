// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::fbmcclip
{

/// A ring of bits, one a byte, with a fixed capacity.
class bit_queue
{
public:
    explicit bit_queue(size_t capacity) : d_ring(capacity) {}

    size_t size() const { return d_size; }
    size_t room() const { return d_ring.size() - d_size; }

    /// The oldest bits, and how many of them lie in one piece.
    const uint8_t* front() const { return d_ring.data() + d_start; }
    size_t front_size() const { return std::min(d_size, d_ring.size() - d_start); }

    void push(const uint8_t* bits, size_t count)
    {
        const size_t end = (d_start + d_size) % d_ring.size();
        const size_t before_wrap = std::min(count, d_ring.size() - end);
        std::memcpy(d_ring.data() + end, bits, before_wrap);
        std::memcpy(d_ring.data(), bits + before_wrap, count - before_wrap);
        d_size += count;
    }

    void pop(size_t count)
    {
        d_start = (d_start + count) % d_ring.size();
        d_size -= count;
    }

private:
    std::vector<uint8_t> d_ring;
    size_t d_start = 0;
    size_t d_size = 0;
};

} // namespace gr::fbmcclip
