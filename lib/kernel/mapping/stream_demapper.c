// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/stream_demapper.h"

#include "mapping/decision_variance.h"
#include "mapping/gray_16qam.h"
#include "mapping/planes.h"

#include <string.h>

enum { PIECE = 1024, MOST_BITS = PIECE * FC_MAX_LABEL_BITS };

struct fc_stream_demapper {
    float odds[MOST_BITS];
    float priors[MOST_BITS];
    fc_demapper demapper;
    fc_demapping demapping;
    const fbmcclip_link* link;

    /// The carriers', repeated so that a piece can start at any of them.
    float* precisions;

    // For DDM; else NULL.
    fc_slicer* slicer;
    fc_complex* frame;
    fc_complex* decisions;
    float* frame_priors;
};

fc_stream_demapper* fc_stream_demapper_create(fc_pool* pool,
                                              const fbmcclip_link* link,
                                              fc_demapping demapping,
                                              bool estimates)
{
    fc_stream_demapper* stream = FC_NEW(pool, fc_stream_demapper, 1);
    if (!stream)
        return NULL;
    fc_demapper_init(&stream->demapper, &link->constellation, PIECE);
    stream->demapping = demapping;
    stream->link = link;
    stream->precisions = FC_NEW(pool, float, link->frame_points + PIECE);
    if (estimates) {
        stream->slicer = fc_slicer_create(pool, link);
        stream->frame = FC_NEW(pool, fc_complex, link->frame_points);
        stream->decisions = FC_NEW(pool, fc_complex, link->frame_points);
        stream->frame_priors = FC_NEW(pool, float, link->coded_bits);
        if (!stream->slicer || !stream->frame || !stream->decisions || !stream->frame_priors)
            return NULL;
    }
    return stream->precisions ? stream : NULL;
}

fbmcclip_status fc_check_noise_powers(const fbmcclip_link* link, const double* powers, size_t count)
{
    if (count != 1 && count != link->carriers)
        return fc_invalid("noise_power must be one number, or one for each of the %zu carriers, "
                          "not %zu",
                          link->carriers,
                          count);
    for (size_t i = 0; i < count; i++)
        FC_TRY(fc_check_range("noise_power", powers[i], 0, FC_MAX_POWER));
    return fc_ok();
}

void fc_stream_demapper_set_noise(fc_stream_demapper* stream, const double* powers, size_t count)
{
    for (size_t i = 0; i < stream->link->carriers + PIECE; i++)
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
    const size_t label_bits = stream->link->constellation.bits;
    for (size_t at = 0; at < count; at += PIECE) {
        const fc_observation seen = { points + at,
                                      stream->precisions + (carrier + at) % stream->link->carriers,
                                      priors ? stream->priors : NULL,
                                      fc_min(PIECE, count - at) };
        const size_t first = at * label_bits, bits = seen.count * label_bits;
        const fc_planes planes = { label_bits, stream->demapper.stride, seen.count };
        if (priors) {
            fc_simd(fc_split_into_planes)(planes, priors + first, stream->priors);
            fc_priors_from_llrs(&stream->demapper, stream->priors);
        } else if (stream->demapper.is_gray_16qam && stream->demapping == FC_EXACT) {
            fc_simd(fc_gray_llrs)(&stream->demapper, seen, llrs + first);
            continue;
        }
        fc_simd(fc_demap)(&stream->demapper, stream->demapping, seen, stream->odds);
        fc_simd(fc_join_planes)(planes, stream->odds, llrs + first);
        fc_simd(fc_llrs_from_odds)(llrs + first, llrs + first, bits);
    }
}

size_t fc_stream_demapper_execute(fc_stream_demapper* stream,
                                  uint64_t position,
                                  const fc_complex* points,
                                  const float* priors,
                                  float* llrs,
                                  size_t count)
{
    const fbmcclip_link* link = stream->link;
    if (!stream->slicer) {
        demap(stream, position % link->carriers, points, priors, llrs, count);
        return count;
    }
    const size_t held = position % link->frame_points, bits = link->constellation.bits;
    memcpy(stream->frame + held, points, count * sizeof *points);
    if (priors)
        memcpy(stream->frame_priors + held * bits, priors, count * bits * sizeof *priors);
    if (held + count < link->frame_points)
        return 0;
    fc_slicer_execute(stream->slicer, stream->frame, stream->decisions);
    fc_decision_precisions(link, stream->frame, stream->decisions, stream->precisions);
    demap(stream, 0, stream->frame, priors ? stream->frame_priors : NULL, llrs, link->frame_points);
    return link->frame_points;
}
