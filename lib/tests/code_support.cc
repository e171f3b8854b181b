// SPDX-License-Identifier: GPL-3.0-or-later
#include "code_support.h"

#include <numeric>

void code_test::use_frames_of(size_t coded_bits,
                              const char* code,
                              fc_decoding decoding,
                              fbmcclip_optional rate)
{
    in_case(std::string(code) + ", coded bits", coded_bits);
    fbmcclip_link_config config = small_preset("bnc-ofdm");
    config.code = code;
    config.constellation = { "bpsk" };
    config.code_rate = rate;
    config.carriers.count = 1;
    config.frame_symbols = static_cast<int64_t>(coded_bits);
    link = make_link(config);
    d_encoder = fc_encoder_create(pool, &link->code);
    d_decoder = fc_decoder_create(pool, &link->code, decoding);

    const fc_code* layout = link->code.type->create(pool, &link->code, decoding);
    d_order.resize(coded_bits);
    std::iota(d_order.begin(), d_order.end(), 0);
    if (!layout->slot_of)
        return;
    std::vector<uint32_t> bit_in(layout->slots);
    for (uint32_t bit = 0; bit < coded_bits; bit++)
        bit_in[layout->slot_of(layout, bit)] = bit;
    const fc_interleaver* interleaver =
        fc_interleaver_create(pool, &link->code, layout, coded_bits);
    for (size_t tile = 0; tile < interleaver->tile_count; tile++)
        for (size_t i = 0; i < FC_TILE; i++)
            for (size_t j = 0; j < FC_TILE; j++)
                d_order[interleaver->tiles[tile].places[j] + i] =
                    bit_in[interleaver->tiles[tile].slots[i] + j];
    for (size_t i = 0; i < interleaver->loose_count; i++)
        d_order[interleaver->loose[i].place] = bit_in[interleaver->loose[i].slot];
}

float_vector code_test::interleaved(const float_vector& codeword) const
{
    float_vector sent(codeword.size());
    for (size_t i = 0; i < sent.size(); i++)
        sent[i] = codeword[d_order[i]];
    return sent;
}

template <typename Items>
Items code_test::deinterleaved(const Items& sent) const
{
    Items codeword(sent.size());
    for (size_t i = 0; i < sent.size(); i++)
        codeword[d_order[i]] = sent[i];
    return codeword;
}

bit_vector code_test::scrambled(bit_vector bits) const
{
    fc_scramble(
        fc_scrambler_create(pool, link->code.info_bits), bits.data(), bits.data(), bits.size());
    return bits;
}

bit_vector code_test::encode(const bit_vector& bits) const
{
    bit_vector sent(link->code.coded_bits);
    fc_encoder_execute(d_encoder, bits.data(), sent.data());
    return deinterleaved(sent);
}

code_test::decoded code_test::decode(const float_vector& codeword, fc_feedback feedback) const
{
    float_vector llrs = interleaved(codeword);
    bit_vector bits(link->code.info_bits);
    fc_decoder_execute(d_decoder, llrs.data(), feedback, llrs.data(), bits.data());
    return { deinterleaved(llrs), bits };
}

bit_vector code_test::decide(const float_vector& codeword) const
{
    bit_vector bits(link->code.info_bits);
    fc_decoder_execute(d_decoder, interleaved(codeword).data(), FC_POSTERIOR, nullptr, bits.data());
    return bits;
}

float_vector code_test::certain(const bit_vector& codeword, float magnitude)
{
    float_vector llrs;
    for (const uint8_t bit : codeword)
        llrs.push_back(bit ? magnitude : -magnitude);
    return llrs;
}

float_vector code_test::noisy(const bit_vector& codeword, float mean)
{
    float_vector llrs = random_reals(codeword.size(), std::sqrt(2 * mean));
    for (size_t i = 0; i < llrs.size(); i++)
        llrs[i] += codeword[i] ? mean : -mean;
    return llrs;
}

float_vector code_test::noisy_codeword(float mean)
{
    return noisy(encode(random_bits(link->code.info_bits)), mean);
}
