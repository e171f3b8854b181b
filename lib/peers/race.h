// SPDX-License-Identifier: GPL-3.0-or-later
// Times one piece of work in the kernel and in other libraries, each by a plain call in one thread.
#pragma once

#include <complex>
#include <functional>
#include <random>
#include <string>
#include <vector>

extern "C" {
#include "link/link.h"
}

struct runner {
    std::string name;
    std::function<void()> work;
    size_t calls = 1; ///< That do as much as one of ours.
};

class arena
{
public:
    explicit arena(uint64_t seed);
    ~arena();
    arena(const arena&) = delete;
    arena& operator=(const arena&) = delete;

    /// Prints a line of JSON with the best CPU time for an item: ours on each vector path, and each
    /// peer's. All take turns, so that they meet the same load.
    static void race(const std::string& name,
                     size_t items,
                     const std::function<void()>& ours,
                     const std::vector<runner>& peers);

    /// The link lives as long as the arena.
    const fbmcclip_link* link(const char* preset,
                              const std::function<void(fbmcclip_link_config&)>& change = nullptr);

    std::vector<uint8_t> bits(size_t count);
    std::vector<float> normals(size_t count);

    /// Of power 1.
    std::vector<fc_complex> noise(size_t count);

    fc_pool* const pool;

private:
    std::mt19937_64 d_generator;
};

/// Throws unless it holds.
void require(bool condition, const std::string& what);

void race_filter_banks(arena& place);
void race_demappers(arena& place);
void race_noise(arena& place);
void race_rsc(arena& place);
void race_turbo(arena& place);
void race_ldpc(arena& place);
void measure_turbo_loss(arena& place);
