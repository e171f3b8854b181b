// SPDX-License-Identifier: GPL-3.0-or-later
// A fixture for the tests of codes: encoder and decoder, seen without the bit interleaver.
#pragma once

#include "support.h"

extern "C" {
#include "coding/decoder.h"
#include "coding/encoder.h"
#include "coding/interleaver.h"
#include "coding/scrambler.h"
#include "dsp/odds.h"
}

class code_test : public kernel_test
{
protected:
    struct decoded {
        float_vector llrs;
        bit_vector bits;
    };

    void use_frames_of(size_t coded_bits,
                       const char* code = "rsc",
                       fc_decoding decoding = { 4, 0.75F },
                       fbmcclip_optional rate = {});

    /// The scrambler undoes itself.
    bit_vector scrambled(bit_vector bits) const;
    bit_vector encode(const bit_vector& bits) const;
    decoded decode(const float_vector& codeword, fc_feedback feedback) const;

    /// As the decoder decides when no soft bits are wanted.
    bit_vector decide(const float_vector& codeword) const;

    static float_vector certain(const bit_vector& codeword, float magnitude);

    /// As it comes out of a Gaussian channel, whose LLRs have this mean.
    float_vector noisy(const bit_vector& codeword, float mean);
    float_vector noisy_codeword(float mean);

    const fbmcclip_link* link = nullptr;

private:
    float_vector interleaved(const float_vector& codeword) const;

    template <typename Items>
    Items deinterleaved(const Items& sent) const;

    fc_encoder* d_encoder = nullptr;
    fc_decoder* d_decoder = nullptr;
    std::vector<uint32_t> d_order;
};
