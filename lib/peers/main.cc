// SPDX-License-Identifier: GPL-3.0-or-later
// fbmcclip-peers RACE SEED
#include "race.h"

#include <cstdio>
#include <map>

extern "C" {
#include "measure/fft_time.h"
#include "simd/denormals.h"
#include "simd/dispatch.h"
}

namespace
{

constexpr int TURNS = 15;
constexpr double TURN_SECONDS = 0.01;

/// The repeats double until they take long enough for the clock's own cost not to count.
struct timing {
    size_t repeats = 1;
    double best = INFINITY;

    void take_turn(const std::function<void()>& work, size_t calls = 1)
    {
        for (;; repeats *= 2) {
            const double start = fc_cpu_seconds();
            for (size_t i = 0; i < repeats; i++)
                work();
            const double seconds = fc_cpu_seconds() - start;
            if (seconds >= TURN_SECONDS) {
                best = std::min(
                    best, seconds * static_cast<double>(calls) / static_cast<double>(repeats));
                return;
            }
        }
    }
};

void print_times(const char* key, const std::map<std::string, timing>& times, size_t items)
{
    const char* separator = "";
    std::printf(", \"%s\": {", key);
    for (const auto& [name, time] : times) {
        std::printf(
            "%s\"%s\": %g", separator, name.c_str(), time.best / static_cast<double>(items));
        separator = ", ";
    }
    std::printf("}");
}

} // namespace

void require(bool condition, const std::string& what)
{
    if (!condition)
        throw std::runtime_error(what);
}

arena::arena(uint64_t seed) : pool(fc_pool_create()), d_generator(seed) {}
arena::~arena() { fc_pool_destroy(pool); }

void arena::race(const std::string& name,
                 size_t items,
                 const std::function<void()>& ours,
                 const std::vector<runner>& peers)
{
    const fc_simd_path chosen = fc_simd_current();
    std::map<std::string, timing> by_path, by_peer;
    for (int turn = 0; turn < TURNS; turn++) {
        const uint64_t mode = fc_denormals_flush();
        for (const fc_simd_path path : { FC_GENERIC, FC_AVX2, FC_AVX512 })
            if (path <= chosen && fc_simd_use(path))
                by_path[fbmcclip_simd_path()].take_turn(ours);
        fc_denormals_restore(mode);
        for (const runner& peer : peers)
            by_peer[peer.name].take_turn(peer.work, peer.calls);
    }
    std::printf("{\"name\": \"%s\"", name.c_str());
    print_times("ours", by_path, items);
    print_times("peers", by_peer, items);
    std::printf("}\n");
}

const fbmcclip_link* arena::link(const char* preset,
                                 const std::function<void(fbmcclip_link_config&)>& change)
{
    fbmcclip_link_config config;
    fbmcclip_link* made = nullptr;
    require(fbmcclip_link_preset(preset, &config).code == FBMCCLIP_OK, "no such preset");
    if (change)
        change(config);
    const fbmcclip_status status = fbmcclip_link_create(&config, &made);
    require(status.code == FBMCCLIP_OK, status.message);
    const fbmcclip_link* kept = fc_link_copy(pool, made);
    fbmcclip_link_destroy(made);
    return kept;
}

std::vector<uint8_t> arena::bits(size_t count)
{
    std::vector<uint8_t> drawn(count);
    for (uint8_t& bit : drawn)
        bit = d_generator() & 1;
    return drawn;
}

std::vector<float> arena::normals(size_t count)
{
    std::normal_distribution<float> normal;
    std::vector<float> drawn(count);
    for (float& value : drawn)
        value = normal(d_generator);
    return drawn;
}

std::vector<fc_complex> arena::noise(size_t count)
{
    const std::vector<float> parts = normals(2 * count);
    std::vector<fc_complex> drawn(count);
    for (size_t i = 0; i < count; i++)
        drawn[i] = std::sqrt(0.5F) * fc_complex(parts[2 * i], parts[2 * i + 1]);
    return drawn;
}

int main(int count, char** arguments)
try {
    const std::map<std::string, void (*)(arena&)> races = {
        { "filter-banks", race_filter_banks },
        { "demapping", race_demappers },
        { "noise", race_noise },
        { "rsc", race_rsc },
        { "turbo", race_turbo },
        { "ldpc", race_ldpc },
        { "turbo-loss", measure_turbo_loss },
    };
    require(count == 3 && races.count(arguments[1]) == 1, "this program is for `fbmcclip bench`");
    arena place(std::stoull(arguments[2]));
    races.at(arguments[1])(place);
    return 0;
} catch (const std::exception& error) {
    (void)std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
