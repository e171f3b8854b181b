// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/decision_variance.h"

#include <math.h>
#include <string.h>

enum { PIECE = 1024 };

struct fc_slicer {
    float odds[PIECE * FC_MAX_LABEL_BITS];
    float precisions[PIECE];
    uint8_t labels[PIECE];
    fc_demapper demapper;
    const fbmcclip_link* link;
};

fc_slicer* fc_slicer_create(fc_pool* pool, const fbmcclip_link* link)
{
    fc_slicer* slicer = FC_NEW(pool, fc_slicer, 1);
    if (!slicer)
        return NULL;
    slicer->link = link;
    fc_demapper_init(&slicer->demapper, &link->constellation, PIECE);
    for (size_t i = 0; i < PIECE; i++)
        slicer->precisions[i] = 1;
    return slicer;
}

// Max-log odds favor the bits of the nearest point.
void fc_slicer_execute(fc_slicer* slicer, const fc_complex* points, fc_complex* nearest)
{
    const fbmcclip_link* link = slicer->link;
    for (size_t at = 0; at < link->frame_points; at += PIECE) {
        const size_t count = fc_min(PIECE, link->frame_points - at);
        const fc_observation seen = { points + at, slicer->precisions, NULL, count };
        fc_simd(fc_demap)(&slicer->demapper, FC_MAX_LOG, seen, slicer->odds);
        fc_simd(fc_decide)(&slicer->demapper, slicer->odds, slicer->labels, count);
        for (size_t i = 0; i < count; i++)
            nearest[at + i] = link->constellation.points[slicer->labels[i]];
    }
}

void fc_decision_precisions(const fbmcclip_link* link,
                            const fc_complex* points,
                            const fc_complex* decisions,
                            float* precisions)
{
    const size_t carriers = link->carriers;
    float* sums = memset(precisions, 0, carriers * sizeof *precisions);
    for (size_t at = 0; at < link->frame_points; at += carriers)
        for (size_t i = 0; i < carriers; i++)
            sums[i] += fc_norm(points[at + i] - decisions[at + i]);
    for (size_t i = 0; i < carriers; i++)
        precisions[i] = isfinite(sums[i]) ? fc_precision(sums[i] / (float)link->frame_symbols) : 0;
    for (size_t at = carriers; at < link->frame_points; at += carriers)
        memcpy(precisions + at, precisions, carriers * sizeof *precisions);
}
