// SPDX-License-Identifier: GPL-3.0-or-later
// The races of one LDPC iteration, on the same parity checks. The LLRs are noise, so none stops
// early.
#include "race.h"

#include <gnuradio/fec/awgn_bp.h>
#undef GF2MAT_H // Both libraries guard a header with this name.
#include <itpp/comm/ldpc.h>
#include <unistd.h>

#include <filesystem>

extern "C" {
#include "coding/ldpc_graph.h"
#include "dsp/planes.h"
}

namespace
{

constexpr size_t ITERATIONS = 100;

/// The places of the ones in the parity-check matrix.
struct matrix {
    std::vector<std::vector<int>> of_bits, of_checks;

    explicit matrix(const fc_ldpc_graph& graph)
        : of_bits(fc_ldpc_columns(&graph) * graph.lifting), of_checks(graph.rows * graph.lifting)
    {
        for (size_t check = 0; check < of_checks.size(); check++) {
            const size_t row = check / graph.lifting;
            for (size_t i = graph.row_starts[row]; i < graph.row_starts[row + 1]; i++) {
                const fc_ldpc_edge edge = graph.edges[i];
                const size_t bit =
                    edge.column * graph.lifting + (check + edge.shift) % graph.lifting;
                of_checks[check].push_back(static_cast<int>(bit));
                of_bits[bit].push_back(static_cast<int>(check));
            }
        }
    }

    /// GNU Radio takes a matrix only from a file, in MacKay's format.
    alist as_alist() const
    {
        std::string sizes, widths, degrees, places;
        for (const auto* lists : { &of_bits, &of_checks }) {
            size_t widest = 0;
            for (const std::vector<int>& list : *lists) {
                widest = std::max(widest, list.size());
                degrees += std::to_string(list.size()) + " ";
                for (const int place : list)
                    places += std::to_string(place + 1) + " ";
                places += "\n";
            }
            sizes += std::to_string(lists->size()) + " ";
            widths += std::to_string(widest) + " ";
            degrees += "\n";
        }
        std::string path = std::filesystem::temp_directory_path() / "fbmcclip-XXXXXX";
        require(close(mkstemp(path.data())) == 0, "no temporary file");
        std::ofstream(path) << sizes << "\n" << widths << "\n" << degrees << places;
        alist read(path.c_str());
        std::filesystem::remove(path);
        return read;
    }
};

/// Older versions take samples and their noise's deviation in place of LLRs.
template <typename Decoder>
Decoder made_from(const alist& list)
{
    if constexpr (std::is_constructible_v<Decoder, alist>)
        return Decoder(list);
    else
        return Decoder(list, 1);
}

void race_at(arena& place, size_t info_bits, bool with_gnuradio)
{
    const fc_code_config config{ &fc_ldpc, info_bits, 2 * info_bits, 1, 0, 0.5 };
    fc_code* code = fc_ldpc.create(place.pool, &config, { ITERATIONS });
    require(code, "no memory");
    std::vector<float> odds = place.normals(fc_plane_stride(config.coded_bits));
    for (float& bit : odds)
        bit = std::exp(bit);
    const auto ours = [&] {
        require(!code->decode(code, odds.data(), { nullptr, nullptr, false, true }),
                "noise was decoded");
    };

    fc_ldpc_graph graph;
    fc_ldpc_graph_init(&graph, &config);
    const matrix ones(graph);
    const auto checks = static_cast<int>(ones.of_checks.size()),
               bits = static_cast<int>(ones.of_bits.size());
    const std::vector<float> noise = place.normals(bits);

    itpp::LDPC_Parity parity(checks, bits);
    for (int check = 0; check < checks; check++)
        for (const int bit : ones.of_checks[check])
            parity.set(check, bit, 1);
    itpp::LDPC_Code theirs(&parity, nullptr, false);
    theirs.set_exit_conditions(1, false, false);
    itpp::QLLRvec in(bits), out;
    for (int bit = 0; bit < bits; bit++)
        in[bit] = theirs.get_llrcalc().to_qllr(noise[bit]);
    std::vector<runner> peers = {
        { "IT++ LDPC_Code", [&] { theirs.bp_decode(in, out); }, ITERATIONS }
    };

    awgn_bp flooding;
    if (with_gnuradio) {
        flooding = made_from<awgn_bp>(ones.as_alist());
        flooding.rx_lr_calc(noise);
        flooding.spa_initialize();
        peers.push_back({ "gr-fec ldpc_decoder",
                          [&] {
                              flooding.update_chks();
                              flooding.update_vars();
                          },
                          ITERATIONS });
    }
    arena::race(
        "An LDPC iteration, K = " + std::to_string(info_bits), ITERATIONS * info_bits, ours, peers);
}

} // namespace

// GNU Radio keeps its messages in two dense matrices, which would take 2.6 GB for the long code.
void race_ldpc(arena& place)
{
    race_at(place, 8448, false);
    race_at(place, 720, true);
}
