// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/stream_demapper.h"

#include "simd/arrays.h"

enum { MOST_BITS = FC_STREAM_DEMAPPER_POINTS * FC_MAX_LABEL_BITS };

struct fc_stream_demapper {
    float odds[MOST_BITS];
    float priors[MOST_BITS];
    float precisions[FC_STREAM_DEMAPPER_POINTS];
    uint32_t places[MOST_BITS];
    fc_demapper demapper;
    fc_demapping demapping;
    size_t label_bits;
};

fc_stream_demapper* fc_stream_demapper_create(fc_pool* pool,
                                              const fc_constellation* constellation,
                                              fc_demapping demapping)
{
    fc_stream_demapper* stream = FC_NEW(pool, fc_stream_demapper, 1);
    if (!stream)
        return NULL;
    fc_demapper_init(&stream->demapper, constellation, FC_STREAM_DEMAPPER_POINTS);
    stream->demapping = demapping;
    stream->label_bits = constellation->bits;
    for (size_t bit = 0; bit < stream->demapper.llr_count; bit++)
        stream->places[bit] = (uint32_t)fc_demapper_place(&stream->demapper, bit);
    return stream;
}

void fc_stream_demapper_execute(fc_stream_demapper* stream,
                                const fc_complex* points,
                                const float* priors,
                                float noise_power,
                                float* llrs,
                                size_t count)
{
    const size_t bits = count * stream->label_bits;
    const float precision = fc_precision(noise_power);
    if (precision != stream->precisions[0])
        for (size_t i = 0; i < FC_STREAM_DEMAPPER_POINTS; i++)
            stream->precisions[i] = precision;
    if (priors)
        fc_simd(fc_scatter)(priors, stream->places, stream->priors, bits);

    const fc_observation seen = {
        points, stream->precisions, priors ? stream->priors : NULL, count
    };
    fc_simd(fc_demap)(&stream->demapper, stream->demapping, seen, stream->odds);
    fc_simd(fc_gather)(stream->odds, stream->places, llrs, bits);
    fc_simd(fc_llrs_from_odds)(llrs, llrs, bits);
}
