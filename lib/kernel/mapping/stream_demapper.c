// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/stream_demapper.h"

#include "base/settings.h"
#include "dsp/planes.h"
#include "mapping/decision_variance.h"
#include "mapping/gray_16qam.h"

#include <string.h>

/// Its planes fit the first cache, and do not all fall into the same set there.
enum { PIECE = 496, MOST_BITS = PIECE * FC_MAX_LABEL_BITS };

struct fc_stream_demapper {
    float llrs[MOST_BITS];
    float priors[MOST_BITS];
    fc_demapper demapper;
    fc_stream_demapper_config config;

    /// The carriers', repeated so that a piece can start at any of them.
    float* precisions;

    // For DDM; else NULL.
    fc_slicer* slicer;
    fc_complex* frame;
    fc_complex* decisions;
    float* frame_priors;
};

fc_stream_demapper* fc_stream_demapper_create(fc_pool* pool, fc_stream_demapper_config config)
{
    const size_t points = config.carriers * config.symbols;
    fc_stream_demapper* stream = FC_NEW(pool, fc_stream_demapper, 1);
    if (!stream)
        return NULL;
    fc_demapper_init(&stream->demapper, config.constellation, PIECE);
    stream->demapper.gives_llrs = true;
    stream->config = config;
    stream->precisions = FC_NEW(pool, float, points + PIECE);
    if (config.estimates) {
        stream->slicer = fc_slicer_create(pool, config.constellation);
        stream->frame = FC_NEW(pool, fc_complex, points);
        stream->decisions = FC_NEW(pool, fc_complex, points);
        stream->frame_priors = FC_NEW(pool, float, points* config.constellation->bits);
    }
    return fc_pool_failed(pool) ? NULL : stream;
}

fbmcclip_status fc_check_noise_powers(size_t carriers, const double* powers, size_t count)
{
    if (count != 1 && count != carriers)
        return fc_invalid("noise_power must be one number, or one for each of the %zu carriers, "
                          "not %zu",
                          carriers,
                          count);
    for (size_t i = 0; i < count; i++)
        FC_TRY(fc_check_range("noise_power", powers[i], 0, FC_MAX_POWER));
    return fc_ok();
}

void fc_stream_demapper_set_noise(fc_stream_demapper* stream, const double* powers, size_t count)
{
    for (size_t i = 0; i < stream->config.carriers + PIECE; i++)
        stream->precisions[i] =
            i < count ? fc_precision((float)powers[i]) : stream->precisions[i - count];
}

/// The first point is on `carrier`. The precisions repeat with the carriers.
static void demap(fc_stream_demapper* stream,
                  size_t carrier,
                  const fc_complex* points,
                  const float* priors,
                  float* llrs,
                  size_t count)
{
    const size_t label_bits = stream->demapper.label_bits;
    for (size_t at = 0; at < count; at += PIECE) {
        const fc_observation received = { points + at,
                                          stream->precisions +
                                              (carrier + at) % stream->config.carriers,
                                          priors ? stream->priors : NULL,
                                          fc_min(PIECE, count - at) };
        const size_t first = at * label_bits;
        const fc_planes planes = { label_bits, stream->demapper.stride, received.count };
        if (priors) {
            fc_simd(fc_split_into_planes)(planes, priors + first, stream->priors);
            fc_priors_from_llrs(&stream->demapper, stream->priors);
        } else if (fc_is_gray_16qam(&stream->demapper) && stream->config.demapping == FC_EXACT) {
            fc_simd(fc_gray_llrs)(&stream->demapper, received, llrs + first);
            continue;
        }
        fc_simd(fc_demap)(&stream->demapper, stream->config.demapping, received, stream->llrs);
        fc_simd(fc_join_planes)(planes, stream->llrs, llrs + first);
    }
}

size_t fc_stream_demapper_execute(fc_stream_demapper* stream,
                                  uint64_t position,
                                  const fc_complex* points,
                                  const float* priors,
                                  float* llrs,
                                  size_t count)
{
    const size_t carriers = stream->config.carriers, whole = carriers * stream->config.symbols;
    if (!stream->slicer) {
        demap(stream, position % carriers, points, priors, llrs, count);
        return count;
    }
    const size_t held = position % whole, bits = stream->demapper.label_bits;
    memcpy(stream->frame + held, points, count * sizeof *points);
    if (priors)
        memcpy(stream->frame_priors + held * bits, priors, count * bits * sizeof *priors);
    if (held + count < whole)
        return 0;
    fc_slicer_execute(stream->slicer, stream->frame, stream->decisions, whole);
    fc_decision_precisions(
        stream->frame, stream->decisions, stream->precisions, carriers, stream->config.symbols);
    demap(stream, 0, stream->frame, priors ? stream->frame_priors : NULL, llrs, whole);
    return whole;
}
