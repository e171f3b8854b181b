// SPDX-License-Identifier: GPL-3.0-or-later
// The races of the decoders. Ours start from LLRs in the order of the air, so they also
// deinterleave and descramble, which the peers do not.
#include "plain_turbo.h"
#include "race.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/trellis/siso_f.h>
#include <itpp/comm/turbo.h>

extern "C" {
#include "coding/decoder.h"
#include "coding/encoder.h"
}

namespace
{

constexpr fc_decoding DECODING = { 4, 0.75F };
constexpr int LTE_BITS = 6144, LTE_CODED_BITS = 3 * LTE_BITS + 12;

/// The LLRs of a Gaussian channel that have this mean.
std::vector<float>
received(const std::vector<uint8_t>& sent, float mean, std::vector<float> normals)
{
    for (size_t i = 0; i < sent.size(); i++)
        normals[i] = (sent[i] ? mean : -mean) + std::sqrt(2 * mean) * normals[i];
    return normals;
}

/// One noisy frame. Its noise is weak enough that every decoder must return the bits.
struct frame {
    static constexpr float MEAN_LLR = 12;

    frame(arena& place, const fbmcclip_link* link)
        : decoder(fc_decoder_create(place.pool, &link->code, DECODING)),
          bits(place.bits(link->code.info_bits)),
          decided(bits.size())
    {
        fc_encoder* encoder = fc_encoder_create(place.pool, &link->code);
        require(encoder && decoder, "no memory");
        std::vector<uint8_t> sent(link->code.coded_bits);
        fc_encoder_execute(encoder, bits.data(), sent.data());
        llrs = received(sent, MEAN_LLR, place.normals(sent.size()));
    }

    void decode(float* extrinsics)
    {
        fc_decoder_execute(decoder, llrs.data(), FC_EXTRINSIC, extrinsics, decided.data());
    }

    fc_decoder* decoder;
    std::vector<uint8_t> bits, decided;
    std::vector<float> llrs;
};

/// The code (1, 5/7). An output is twice the systematic bit plus the parity bit.
gr::trellis::fsm rsc_machine()
{
    std::vector<int> next, outputs;
    for (int state = 0; state < 4; state++)
        for (int input = 0; input < 2; input++) {
            const int newer = state >> 1, older = state & 1, entering = input ^ newer ^ older;
            next.push_back(entering << 1 | newer);
            outputs.push_back(input << 1 | (entering ^ older));
        }
    return { 2, 4, 4, next, outputs };
}

} // namespace

// Both give soft output for the coded bits, which is what the receiver's loop needs.
void race_rsc(arena& place)
{
    frame ours(place, place.link("bnc-ofdm"));
    std::vector<float> extrinsics(ours.llrs.size());

    const size_t steps = ours.bits.size();
    const gr::trellis::fsm machine = rsc_machine();
    const std::vector<float> normals = place.normals(4 * steps), priors(2 * steps);
    std::vector<float> costs(4 * steps), posteriors(4 * steps);
    std::vector<size_t> outputs;
    for (size_t step = 0, state = 0; step < steps; step++) {
        const size_t branch = 2 * state + ours.bits[step], output = machine.OS()[branch];
        const std::vector<float> llrs = received({ output / 2 == 1, output % 2 == 1 },
                                                 frame::MEAN_LLR,
                                                 { normals[2 * step], normals[2 * step + 1] });
        for (size_t other = 0; other < 4; other++)
            costs[4 * step + other] = -(other & 2 ? llrs[0] : 0) - (other & 1 ? llrs[1] : 0);
        outputs.push_back(output);
        state = machine.NS()[branch];
    }
    const auto siso = gr::trellis::siso_f::make(
        machine, static_cast<int>(steps), 0, -1, false, true, gr::trellis::TRELLIS_MIN_SUM);
    siso->set_detail(gr::make_block_detail(2, 0)); // Outside a flowgraph, it still consumes.
    for (unsigned port = 0; port < 2; port++)
        siso->detail()->set_input(
            port,
            gr::buffer_add_reader(
                gr::make_buffer(static_cast<int>(costs.size()), sizeof(float), 1, 1, siso),
                0,
                siso));
    gr_vector_int counts = { static_cast<int>(priors.size()), static_cast<int>(costs.size()) };
    gr_vector_const_void_star in = { priors.data(), costs.data() };
    gr_vector_void_star out = { posteriors.data() };

    arena::race("Exact rsc decoding",
                steps,
                [&] { ours.decode(extrinsics.data()); },
                { { "gr-trellis siso_f, max-log",
                    [&] { siso->general_work(counts[1], counts, in, out); } } });
    size_t right = 0;
    for (size_t step = 0; step < steps; step++)
        right += posteriors[4 * step + outputs[step]] == 0; // The least cost is brought to 0.
    require(ours.decided == ours.bits && right > steps - steps / 100, "an rsc decoder failed");
}

void race_turbo(arena& place)
{
    frame ours(place, place.link("bnc-ofdm", [](fbmcclip_link_config& config) {
        config.code = "turbo-lte";
        config.carriers.count = 159; // With 4 bits each, that is LTE's longest codeword.
        config.frame_symbols = 29;
    }));
    require(ours.llrs.size() == LTE_CODED_BITS, "the codewords differ");

    const itpp::ivec generators = "11 13"; // 13 and 15 in octal.
    itpp::Turbo_Codec codec;
    codec.set_parameters(generators,
                         generators,
                         4,
                         itpp::lte_turbo_interleaver_sequence(LTE_BITS),
                         DECODING.iterations,
                         "LOGMAX",
                         DECODING.extrinsic_scale);
    codec.set_scaling_factor(1);
    itpp::bvec bits(LTE_BITS), decided;
    std::copy(ours.bits.begin(), ours.bits.end(), bits._data());
    const std::vector<float> llrs = received(plain_turbo(LTE_CODED_BITS, true).encode(ours.bits),
                                             frame::MEAN_LLR,
                                             place.normals(LTE_CODED_BITS));
    itpp::vec received(LTE_CODED_BITS);
    std::transform(
        llrs.begin(), llrs.end(), received._data(), std::negate<>()); // Its 0 is positive.

    arena::race("Turbo decoding, 4 iterations",
                LTE_BITS,
                [&] { ours.decode(nullptr); },
                { { "IT++ Turbo_Codec, max-log", [&] { codec.decode(received, decided); } } });
    require(ours.decided == ours.bits && decided == bits, "a turbo decoder failed");
}

// Both decoders meet the same frames at two levels around a BER of 1e-3. The slope between the
// levels turns the ratio of their errors into dB.
void measure_turbo_loss(arena& place)
{
    constexpr size_t FRAMES = 300;
    constexpr std::array<float, 2> EBN0_DB = { 0.65F, 0.8F };
    const plain_turbo plain(LTE_CODED_BITS, true);
    const fc_code_config config{ &fc_turbo_lte, LTE_BITS, LTE_CODED_BITS };
    fc_code* code = fc_turbo_lte.create(place.pool, &config, DECODING);
    require(code, "no memory");
    std::vector<float> odds(code->slots + FC_CODE_SLACK);
    std::vector<uint8_t> decided(LTE_BITS);
    std::array<double, 2> ours = {}, theirs = {};
    for (size_t count = 0; count < FRAMES; count++) {
        const std::vector<uint8_t> bits = place.bits(LTE_BITS), sent = plain.encode(bits);
        const std::vector<float> normals = place.normals(LTE_CODED_BITS);
        for (size_t level = 0; level < 2; level++) {
            const std::vector<float> llrs =
                received(sent, 4 * std::pow(10.0F, EBN0_DB[level] / 10) / 3, normals);
            for (size_t bit = 0; bit < llrs.size(); bit++)
                odds[code->slot_of(code, bit)] = std::exp(llrs[bit]);
            code->decode(code, odds.data(), { nullptr, decided.data() });
            const std::vector<float> posteriors =
                plain.decode(llrs, DECODING.iterations, DECODING.extrinsic_scale);
            for (size_t k = 0; k < LTE_BITS; k++) {
                ours[level] += decided[k] != bits[k];
                theirs[level] += (posteriors[3 * k] > 0) != bits[k];
            }
        }
    }
    const double db_per_neper = (EBN0_DB[1] - EBN0_DB[0]) / std::log(theirs[0] / theirs[1]);
    const double nepers = std::log(ours[0] / theirs[0] * ours[1] / theirs[1]) / 2;
    std::printf("{\"loss_db\": %g}\n", nepers * db_per_neper);
}
