// SPDX-License-Identifier: GPL-3.0-or-later
// The survivor path of the code `rsc`, against a search of all codewords and a scalar Viterbi.
#include "support.h"

#include <array>

extern "C" {
#include "coding/air_format.h"
#include "coding/decoder.h"
#include "coding/encoder.h"
}

namespace
{

/// Coded bits: odd frames, and ones around the lengths of windows and warm-ups.
const size_t FRAME_SIZES[] = { 6, 7, 31, 32, 34, 66, 100, 333, 1024, 1026, 2046, 4099, 30000 };

/// The decoder compares products of odds that are good to 3e-6 each, so a near tie may go either
/// way.
constexpr double TIE = 1e-3;

/// The log-likelihood of a codeword, but for a constant.
double score(const bit_vector& codeword, const float_vector& llrs)
{
    double total = 0;
    for (size_t i = 0; i < codeword.size(); i++)
        total += codeword[i] ? llrs[i] : 0;
    return total;
}

/// The best score of the code (1, 5/7) from state 0 to state 0, in one pass over the whole frame.
double best_score(const float_vector& llrs)
{
    const double never = -INFINITY;
    std::array<double, 4> best = { 0, never, never, never };
    for (size_t step = 0; step < llrs.size() / 2; step++) {
        std::array<double, 4> next = { never, never, never, never };
        for (unsigned state = 0; state < 4; state++)
            for (unsigned input = 0; input < 2; input++) {
                const unsigned newer = state >> 1, older = state & 1;
                const unsigned fed_back = input ^ newer ^ older, parity = fed_back ^ older;
                double& target = next[fed_back << 1 | newer];
                const double gain =
                    (input ? llrs[2 * step] : 0.0) + (parity ? llrs[2 * step + 1] : 0.0);
                target = std::max(target, best[state] + gain);
            }
        best = next;
    }
    return best[0];
}

/// Encoder and decoder for one frame size, seen without the interleaver.
struct viterbi : kernel_test {
    const fbmcclip_link* link = nullptr;
    fc_encoder* encoder = nullptr;
    fc_decoder* decoder = nullptr;
    std::vector<uint32_t> order;

    void use_frames_of(size_t coded_bits)
    {
        in_case("coded bits", coded_bits);
        static const fc_complex bpsk[] = { -1, 1 };
        fbmcclip_link_config config = small_preset("bnc-ofdm");
        config.constellation = { nullptr, bpsk, 2 };
        config.carriers.count = 1;
        config.frame_symbols = static_cast<int64_t>(coded_bits);
        link = make_link(config);
        encoder = fc_encoder_create(pool, link);
        decoder = fc_decoder_create(pool, link, nullptr, {});
        order.resize(coded_bits);
        fc_interleaver_fill(link, order.data());
    }

    bit_vector encode(const bit_vector& bits) const
    {
        bit_vector sent(order.size()), codeword(order.size());
        fc_encoder_execute(encoder, bits.data(), sent.data());
        for (size_t i = 0; i < sent.size(); i++)
            codeword[order[i]] = sent[i];
        return codeword;
    }

    /// Checks on the way that the survivor is certain, and is the codeword of the decided bits.
    bit_vector survivor(const float_vector& llrs) const
    {
        float_vector soft(llrs.size());
        bit_vector bits(link->info_bits), codeword(llrs.size());
        for (size_t i = 0; i < llrs.size(); i++)
            soft[i] = llrs[order[i]];
        fc_decoder_execute(decoder, soft.data(), FC_SURVIVOR, soft.data(), bits.data());
        for (size_t i = 0; i < llrs.size(); i++) {
            CHECK_BETWEEN(15, std::abs(soft[i]), 1e3);
            codeword[order[i]] = soft[i] > 0;
        }
        CHECK_ALL_EQUAL(encode(bits), codeword);
        return codeword;
    }

    /// A random codeword as it comes out of a Gaussian channel, whose LLRs have this mean.
    float_vector noisy_codeword(float mean)
    {
        const bit_vector codeword = encode(random_bits(link->info_bits));
        float_vector llrs = random_reals(codeword.size(), std::sqrt(2 * mean));
        for (size_t i = 0; i < llrs.size(); i++)
            llrs[i] += codeword[i] ? mean : -mean;
        return llrs;
    }
};

CPPUNIT_TEST_FIXTURE(viterbi, the_survivor_is_the_likeliest_of_all_codewords)
{
    for (size_t size = 6; size <= 23; size++) {
        use_frames_of(size);
        for (int trial = 0; trial < 10; trial++) {
            const float_vector llrs = random_reals(size, 2);
            double best = -INFINITY;
            for (size_t word = 0; word < size_t{ 1 } << link->info_bits; word++) {
                bit_vector bits(link->info_bits);
                for (size_t i = 0; i < bits.size(); i++)
                    bits[i] = word >> i & 1;
                best = std::max(best, score(encode(bits), llrs));
            }
            CHECK_NEAR(best, best_score(llrs), 1e-9);
            CHECK_NEAR(best, score(survivor(llrs), llrs), TIE);
        }
    }
}

CPPUNIT_TEST_FIXTURE(viterbi, the_survivor_is_that_of_a_scalar_decoder)
{
    for (const size_t size : FRAME_SIZES) {
        use_frames_of(size);
        for (const float mean : { 1.5F, 2.5F, 4.0F, 8.0F })
            for (int trial = 0; trial < 5; trial++) {
                const float_vector llrs = noisy_codeword(mean);
                CHECK_NEAR(best_score(llrs), score(survivor(llrs), llrs), TIE);
            }
    }
}

CPPUNIT_TEST_FIXTURE(viterbi, certain_bits_come_back_with_their_errors_and_erasures_mended)
{
    for (const size_t size : FRAME_SIZES)
        for (const float magnitude : { 1e-2F, 5.0F, 1e4F }) {
            use_frames_of(size);
            const bit_vector codeword = encode(random_bits(link->info_bits));
            float_vector llrs;
            for (const uint8_t bit : codeword)
                llrs.push_back(bit ? magnitude : -magnitude);
            for (size_t i = 0; i + 1 < size; i += 29) { // The free distance is 5.
                llrs[i] = -llrs[i];
                llrs[i + 1] = 0;
            }
            CHECK_ALL_EQUAL(codeword, survivor(llrs));
        }
}

} // namespace
