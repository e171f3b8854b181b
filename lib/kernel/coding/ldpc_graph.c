// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/ldpc_graph.h"

#include "base/status.h"
#include "coding/ldpc_tables.h"

#include <math.h>
#include <string.h>

/// The least lifting size takes this many, so with fewer the punctured columns would hold most.
enum { FEWEST_BITS = 12 };

/// Base graph 1 has no parity for a rate below 1/3.
static bool is_low(double rate) { return 3 * rate < 1; }

static const fc_ldpc_base* base_for(size_t bits, double rate)
{
    const bool is_second = bits <= 292 || (bits <= 3824 && rate <= 0.67) || is_low(rate); // 7.2.2
    return is_second ? &fc_ldpc_base_2 : &fc_ldpc_base_1;
}

fc_ldpc_split fc_ldpc_split_of(const fc_code_config* config)
{
    const size_t most = is_low(config->rate) ? 3840 : 8448, points = fc_code_points(config);
    const double wanted = config->rate * (double)config->coded_bits;
    for (size_t codewords = (size_t)wanted / (most + 1) + 1;; codewords++) {
        const size_t longest = fc_divide_up(points, codewords) * config->label_bits;
        // Rounding must not take it below the graph's least rate, where bits would be sent twice.
        const size_t bits = fc_max((size_t)lround(wanted / (double)codewords),
                                   fc_divide_up(longest, is_low(config->rate) ? 5 : 3));
        if (bits <= most)
            return (fc_ldpc_split){ codewords, points, bits };
    }
}

size_t fc_ldpc_first_point(fc_ldpc_split split, size_t codeword)
{
    const size_t shorter = split.codewords - split.points % split.codewords;
    return codeword * (split.points / split.codewords) + fc_max(codeword, shorter) - shorter;
}

size_t fc_ldpc_info_bits(const fc_code_config* config)
{
    const fc_ldpc_split split = fc_ldpc_split_of(config);
    return split.info_bits < FEWEST_BITS ? 0 : split.codewords * split.info_bits;
}

/// 5.2.2: the least Z = a 2^j that holds the bits. Its set is that of a: 2, 3, 5, ... 15.
static size_t lifting_for(const fc_ldpc_base* base, size_t bits, size_t* set)
{
    const size_t columns = base == &fc_ldpc_base_1 || bits > 640 ? base->info_columns
                           : bits > 560                          ? 9
                           : bits > 192                          ? 8
                                                                 : 6;
    for (size_t lifting = fc_max(fc_divide_up(bits, columns), 2);; lifting++) {
        const size_t odd = lifting >> __builtin_ctzll(lifting);
        *set = odd / 2;
        if (odd <= 15)
            return lifting;
    }
}

void fc_ldpc_graph_init(fc_ldpc_graph* graph, const fc_code_config* config)
{
    const fc_ldpc_split split = fc_ldpc_split_of(config);
    const fc_ldpc_base* base = base_for(split.info_bits, config->rate);
    size_t set = 0;
    const size_t lifting = lifting_for(base, split.info_bits, &set);
    const size_t longest = fc_divide_up(split.points, split.codewords) * config->label_bits;
    const size_t punctured = (config->type == &fc_ldpc_matched ? 1 : 2) * lifting;
    const size_t parity = longest + punctured - split.info_bits;
    const size_t rows = fc_max(fc_divide_up(parity, lifting), FC_LDPC_CORE_ROWS);
    *graph = (fc_ldpc_graph){ lifting, split.info_bits, punctured, base->info_columns, rows };
    for (size_t i = 0; i < base->entry_count && base->entries[i].row < rows; i++) {
        const fc_ldpc_entry* entry = &base->entries[i];
        graph->edges[i] = (fc_ldpc_edge){ entry->column, (uint16_t)(entry->shifts[set] % lifting) };
        graph->row_starts[entry->row + 1] = (uint16_t)(i + 1);
    }
}

/// Marks each bit that is the only unknown one of a check in this row. Returns how many.
static size_t peel(const fc_ldpc_graph* graph, size_t row, bool* is_known)
{
    size_t found = 0;
    for (size_t check = 0; check < graph->lifting; check++) {
        size_t unknown = 0, last = 0;
        for (size_t i = graph->row_starts[row]; i < graph->row_starts[row + 1]; i++) {
            const fc_ldpc_edge edge = graph->edges[i];
            const size_t bit = edge.column * graph->lifting + (check + edge.shift) % graph->lifting;
            unknown += !is_known[bit];
            last = is_known[bit] ? last : bit;
        }
        if (unknown == 1) {
            is_known[last] = true;
            found++;
        }
    }
    return found;
}

/// At high rates, some parity of the core rows is not sent either. The bits that are missing may
/// then form a stopping set, which no decoder of this kind gets out of, even without noise.
static bool is_decodable(const fc_code_config* config)
{
    fc_ldpc_graph graph;
    fc_ldpc_graph_init(&graph, config);
    const fc_ldpc_split split = fc_ldpc_split_of(config);
    const size_t sent = split.points / split.codewords * config->label_bits;
    const size_t punctured = graph.punctured;
    const size_t parity = sent + punctured - graph.info_bits,
                 core = FC_LDPC_CORE_ROWS * graph.lifting;
    size_t unknown = punctured + core - fc_min(parity, core), found = 0;

    bool is_known[FC_LDPC_MAX_COLUMNS * FC_LDPC_MAX_LIFTING] = { 0 };
    memset(is_known + punctured, true, graph.info_columns * graph.lifting + parity - punctured);
    do {
        found = 0;
        for (size_t row = 0; row < FC_LDPC_CORE_ROWS; row++)
            found += peel(&graph, row, is_known);
        unknown -= found;
    } while (found > 0 && unknown > 0);
    return unknown == 0;
}

fbmcclip_status fc_ldpc_check(const fc_code_config* config)
{
    if (is_decodable(config))
        return fc_ok();
    fc_code_config lower = *config;
    for (long thousandths = lround(ceil(1000 * config->rate)) - 1; !is_decodable(&lower);)
        lower.rate = (double)thousandths-- / 1000;
    return fc_invalid("code_rate must be lower for a frame of %zu coded bits, such as %g, not %g: "
                      "too little parity is left to recover the bits that %s does not send",
                      config->coded_bits,
                      lower.rate,
                      config->rate,
                      config->type->name);
}
