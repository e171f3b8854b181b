// SPDX-License-Identifier: GPL-3.0-or-later
// The LDPC codes, against their parity checks, the rules of TS 38.212, and plain belief
// propagation.
#include "code_support.h"

#include <algorithm>
#include <set>

extern "C" {
#include "coding/ldpc_encoder.h"
#include "coding/ldpc_tables.h"
#include "dsp/random.h"
}

namespace
{

/// Table 5.3.2-1: each set has a 2^j, up to 384.
constexpr size_t SET_FACTORS[] = { 2, 3, 5, 7, 9, 11, 13, 15 };

/// The whole parity-check matrix, as the bits of each check.
std::vector<std::vector<size_t>> checks_of(const fc_ldpc_base& base, size_t set, size_t lifting)
{
    std::vector<std::vector<size_t>> checks(base.rows * lifting);
    for (const fc_ldpc_entry* at = base.entries; at < base.entries + base.entry_count; at++)
        for (size_t i = 0; i < lifting; i++)
            checks[at->row * lifting + i].push_back(at->column * lifting +
                                                    (i + at->shifts[set]) % lifting);
    return checks;
}

/// Layered sum-product decoding in doubles, of a codeword without fillers.
bit_vector
propagate(std::vector<std::vector<size_t>> checks, std::vector<double> llrs, size_t info_bits)
{
    checks.resize(llrs.size() - info_bits);
    std::vector<std::array<double, 19>> messages(checks.size());
    for (int iteration = 0, failing = 1; iteration < 32 && failing > 0; iteration++) {
        failing = 0;
        for (size_t check = 0; check < checks.size(); check++) {
            std::array<double, 19> shares{};
            double product = 1;
            bool parity = false;
            for (size_t i = 0; i < checks[check].size(); i++) {
                double& llr = llrs[checks[check][i]];
                parity ^= llr > 0;
                llr -= messages[check][i];
                product *= shares[i] = llr == 0 ? 1e-9 : std::tanh(-llr / 2);
            }
            failing += parity;
            for (size_t i = 0; i < checks[check].size(); i++)
                llrs[checks[check][i]] += messages[check][i] =
                    -2 * std::atanh(0.99999999 * product / shares[i]);
        }
    }
    bit_vector bits(info_bits);
    std::transform(llrs.begin(),
                   llrs.begin() + static_cast<long>(info_bits),
                   bits.begin(),
                   [](double llr) { return llr > 0; });
    return bits;
}

struct ldpc : code_test {
    void use(size_t info_bits, size_t coded_bits, size_t iterations = 4, const char* code = "ldpc")
    {
        const double rate = static_cast<double>(info_bits) / static_cast<double>(coded_bits);
        use_frames_of(coded_bits, code, { iterations }, { true, rate });
        CHECK_NEAR(info_bits, link->code.info_bits, 0);
    }

    static fc_ldpc_graph graph_of(size_t info_bits, double rate)
    {
        const auto coded_bits =
            static_cast<size_t>(std::floor(static_cast<double>(info_bits) / rate));
        const fc_code_config config{
            &fc_ldpc, info_bits, coded_bits,
            1,        0,         static_cast<double>(info_bits) / static_cast<double>(coded_bits)
        };
        fc_ldpc_graph graph;
        fc_ldpc_graph_init(&graph, &config);
        CHECK_NEAR(info_bits, graph.info_bits, 0);
        return graph;
    }
};

CPPUNIT_TEST_FIXTURE(ldpc, every_lifting_of_both_graphs_meets_all_its_parity_checks)
{
    for (const fc_ldpc_base* base : { &fc_ldpc_base_1, &fc_ldpc_base_2 })
        for (size_t set = 0; set < std::size(SET_FACTORS); set++)
            for (size_t lifting = SET_FACTORS[set]; lifting <= 384; lifting *= 2) {
                in_case(std::to_string(base->rows) + " rows, lifting", lifting);
                fc_ldpc_graph graph{
                    lifting, base->info_columns * lifting, 0, base->info_columns, base->rows
                };
                for (size_t i = 0; i < base->entry_count; i++) {
                    const fc_ldpc_entry entry = base->entries[i];
                    graph.edges[i] = { entry.column,
                                       static_cast<uint16_t>(entry.shifts[set] % lifting) };
                    graph.row_starts[entry.row + 1] = i + 1;
                }
                bit_vector word = random_bits(fc_ldpc_columns(&graph) * lifting);
                const bit_vector information(word.begin(),
                                             word.begin() + static_cast<long>(graph.info_bits));
                fc_ldpc_encode(
                    &graph, word.data(), bit_vector(fc_ldpc_scratch_size(&graph)).data());
                CPPUNIT_ASSERT(std::equal(information.begin(), information.end(), word.begin()));
                size_t failing = 0;
                for (const auto& check : checks_of(*base, set, lifting))
                    failing += std::count_if(check.begin(),
                                             check.end(),
                                             [&](size_t bit) { return word[bit]; }) %
                               2;
                CHECK_NEAR(0, failing, 0);
            }
}

CPPUNIT_TEST_FIXTURE(ldpc, graph_and_lifting_are_those_of_the_standard)
{
    const struct {
        size_t bits;
        double rate;
        size_t columns, lifting;
    } cases[] = { { 12, 0.5, 10, 2 },      { 192, 0.5, 10, 32 },   { 193, 0.5, 10, 26 },
                  { 292, 0.9, 10, 40 },    { 293, 0.9, 22, 14 },   { 560, 0.5, 10, 72 },
                  { 561, 0.5, 10, 64 },    { 640, 0.5, 10, 72 },   { 641, 0.5, 10, 72 },
                  { 1000, 0.66, 10, 104 }, { 1000, 0.68, 22, 48 }, { 3824, 0.5, 10, 384 },
                  { 3825, 0.5, 22, 176 },  { 3840, 0.2, 10, 384 }, { 8448, 0.5, 22, 384 } };
    for (const auto& known : cases) {
        in_case("information bits", known.bits);
        const fc_ldpc_graph graph = graph_of(known.bits, known.rate);
        CHECK_NEAR(known.columns, graph.info_columns, 0);
        CHECK_NEAR(known.lifting, graph.lifting, 0);
    }
}

// The bits that are sent, with the punctured ones and the fillers put back, are a codeword.
CPPUNIT_TEST_FIXTURE(ldpc, rate_matching_leaves_out_the_first_columns_and_the_fillers)
{
    constexpr size_t BITS = 700, LIFTING = 72, SET = 4, ROWS = 12;
    for (const auto& [code, punctured] :
         { std::pair{ "ldpc", 2 * LIFTING }, { "ldpc-matched", LIFTING } }) {
        use(BITS, BITS - punctured + ROWS * LIFTING, 4, code);
        bit_vector word = random_bits(BITS);
        const bit_vector sent = encode(scrambled(word));
        const auto parity = sent.begin() + static_cast<long>(BITS - punctured);
        CPPUNIT_ASSERT(
            std::equal(sent.begin(), parity, word.begin() + static_cast<long>(punctured)));
        word.resize(10 * LIFTING);
        word.insert(word.end(), parity, sent.end());
        const auto checks = checks_of(fc_ldpc_base_2, SET, LIFTING);
        for (size_t i = 0; i < ROWS * LIFTING; i++)
            CHECK_NEAR(0,
                       std::count_if(checks[i].begin(),
                                     checks[i].end(),
                                     [&](size_t bit) { return word[bit]; }) %
                           2,
                       0);
    }
}

CPPUNIT_TEST_FIXTURE(ldpc, the_bit_interleaver_puts_the_first_bits_on_the_sturdiest_of_a_label)
{
    constexpr size_t POINTS = 100, PLACES[] = { 0, 3, 1, 4, 2, 5 };
    use(3 * POINTS, 6 * POINTS);
    const bit_vector bits = random_bits(3 * POINTS), in_order = encode(bits);
    fc_code_config config = link->code;
    config.label_bits = 6;
    bit_vector sent(6 * POINTS);
    fc_encoder_execute(fc_encoder_create(pool, &config), bits.data(), sent.data());
    for (size_t bit = 0; bit < sent.size(); bit++)
        CHECK_NEAR(in_order[bit], sent[bit % POINTS * 6 + PLACES[bit / POINTS]], 0);
}

CPPUNIT_TEST_FIXTURE(ldpc, a_long_frame_is_dealt_to_its_codewords)
{
    use(2 * 5000, 2 * 10000 + 1);
    const bit_vector bits = random_bits(2 * 5000), both = encode(scrambled(bits));
    CHECK_ALL_EQUAL(scrambled(bits), decide(noisy(both, 4)));
    use(5000, 10001);
    const bit_vector second = encode(scrambled({ bits.begin() + 5000, bits.end() }));
    uint64_t state = link->code.interleaver_seed;
    for (size_t round = 0; round < 10000; round++)
        CHECK_NEAR(second[round], both[2 * round + 1 - fc_random(&state) % 2], 0);
    CHECK_NEAR(second.back(), both.back(), 0);
}

CPPUNIT_TEST_FIXTURE(ldpc, every_size_and_rate_that_is_accepted_decodes_without_noise)
{
    std::set<size_t> liftings;
    size_t refused = 0;
    for (const fc_code_type* type : { &fc_ldpc, &fc_ldpc_matched })
        for (const double rate : { 0.2, 0.3, 1.0 / 3, 0.7, 0.93 })
            for (size_t size = 13; size < 20000; size += 1 + size / 9) {
                fc_code_config config{ type, 0, size, 1, 0, rate };
                config.info_bits = fc_ldpc_info_bits(&config);
                if (config.info_bits == 0)
                    continue;
                if (fc_ldpc_check(&config).code != FBMCCLIP_OK) {
                    CHECK_BETWEEN(0.9, rate, 1);
                    refused++;
                    continue;
                }
                use_frames_of(size, type->name, { 4 }, { true, rate });
                CHECK_NEAR(rate * static_cast<double>(size), config.info_bits, 3);
                const bit_vector bits = random_bits(config.info_bits);
                CHECK_ALL_EQUAL(bits, decide(certain(encode(bits), 20)));
                fc_ldpc_graph graph;
                fc_ldpc_graph_init(&graph, &config);
                liftings.insert(graph.lifting);
            }
    CHECK_NEAR(51, liftings.size(), 0);
    CHECK_BETWEEN(1, refused, 60);
}

// Both meet the same noise, and ours 0.15 dB more signal. Each level is where the reference loses
// about half of the frames, and 0.15 dB takes a third of that away.
CPPUNIT_TEST_FIXTURE(ldpc, the_decoder_is_within_0_15_db_of_belief_propagation)
{
    constexpr size_t BITS = 720, LIFTING = 72, SET = 4, FRAMES = 60;
    const auto checks = checks_of(fc_ldpc_base_2, SET, LIFTING);
    for (const auto& [columns, snr_db] : { std::pair{ 50, -4.5 }, { 20, 0.6 } }) {
        use(BITS, columns * LIFTING);
        size_t ours = 0, theirs = 0;
        for (size_t frame = 0; frame < FRAMES; frame++) {
            const bit_vector bits = random_bits(BITS), sent = encode(scrambled(bits));
            const float_vector normals = random_reals(sent.size(), 1);
            const auto llrs_at = [&](double level_db) {
                const double mean = 2 * std::pow(10, level_db / 10);
                float_vector llrs = certain(sent, static_cast<float>(mean));
                for (size_t i = 0; i < llrs.size(); i++)
                    llrs[i] += static_cast<float>(std::sqrt(2 * mean)) * normals[i];
                return llrs;
            };
            const float_vector weaker = llrs_at(snr_db);
            std::vector<double> whole(2 * LIFTING);
            whole.insert(whole.end(), weaker.begin(), weaker.end());
            theirs += propagate(checks, whole, BITS) != bits;
            ours += scrambled(decide(llrs_at(snr_db + 0.15))) != bits;
        }
        CHECK_BETWEEN(15, theirs, 45);
        CHECK_BETWEEN(1, ours, theirs);
    }
}

struct steps {
    fc_code* code;
    float_vector odds;

    steps(fc_pool* pool, const fbmcclip_link* link, size_t iterations)
        : code(fc_ldpc.create(pool, &link->code, { iterations }))
    {
    }

    bool decode(const float_vector& llrs, bool resumes)
    {
        static const fc_feedback kind = FC_EXTRINSIC;
        odds.resize(llrs.size());
        fc_simd(fc_odds_from_llrs)(llrs.data(), odds.data(), llrs.size());
        return code->decode(code, odds.data(), { &kind, nullptr, resumes, true });
    }
};

CPPUNIT_TEST_FIXTURE(ldpc, going_on_equals_decoding_at_once)
{
    use(2 * 4400, 2 * 8800);
    const float_vector llrs = noisy_codeword(2);
    steps whole(pool, link, 6), parts(pool, link, 2);
    parts.decode(noisy_codeword(2), false);
    for (const bool resumes : { false, true, true })
        CPPUNIT_ASSERT(!parts.decode(llrs, resumes));
    CPPUNIT_ASSERT(!whole.decode(llrs, false));
    CHECK_ALL_EQUAL(whole.odds, parts.odds);
}

CPPUNIT_TEST_FIXTURE(ldpc, it_is_done_when_the_checks_hold_and_never_on_silence)
{
    use(1000, 2000);
    steps decoder(pool, link, 20);
    const bit_vector sent = encode(random_bits(1000));
    CPPUNIT_ASSERT(decoder.decode(noisy(sent, 4), false));
    for (size_t bit = 0; bit < sent.size(); bit++)
        CHECK_NEAR(sent[bit] ? FC_MAX_LLR : -FC_MAX_LLR, std::log(decoder.odds[bit]), 1e-3);
    CPPUNIT_ASSERT(!decoder.decode(noisy(sent, 1), false));
    CPPUNIT_ASSERT(!decoder.decode(float_vector(2000), false));
    CPPUNIT_ASSERT(!decoder.decode(float_vector(2000, NAN), false));
}

// For a true LLR L, the mean of tanh(L / 2) with the bit's sign equals that of its square. An
// extrinsic one is also independent of the bit's own noise.
CPPUNIT_TEST_FIXTURE(ldpc, below_its_threshold_the_extrinsics_are_true_and_free_of_the_own_noise)
{
    use(8448, 16896);
    const bit_vector sent = encode(random_bits(8448));
    const float mean = 2.05F; // 0.65 dB below it.
    const float_vector llrs = noisy(sent, mean), extrinsics = decode(llrs, FC_EXTRINSIC).llrs;
    double agreement = 0, sureness = 0, correlation = 0;
    for (size_t bit = 0; bit < sent.size(); bit++) {
        const double sign = sent[bit] ? 1 : -1, soft = sign * std::tanh(extrinsics[bit] / 2);
        agreement += soft;
        sureness += soft * soft;
        correlation += soft * (sign * llrs[bit] - mean) / std::sqrt(2 * mean);
    }
    CHECK_BETWEEN(0.05, sureness / 16896, 0.9);
    CHECK_NEAR(1, agreement / sureness, 0.15);
    CHECK_NEAR(0, correlation / std::sqrt(sureness), 4); // In standard deviations.
}

} // namespace
