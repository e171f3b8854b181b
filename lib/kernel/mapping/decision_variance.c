// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/decision_variance.h"

#include <math.h>
#include <string.h>

enum { PIECE = 1024 };

struct fc_slicer {
    float odds[PIECE * FC_MAX_LABEL_BITS];
    float precisions[PIECE];
    uint16_t labels[PIECE];
    fc_demapper demapper;
    const fc_constellation* constellation;
};

fc_slicer* fc_slicer_create(fc_pool* pool, const fc_constellation* constellation)
{
    fc_slicer* slicer = FC_NEW(pool, fc_slicer, 1);
    if (!slicer)
        return NULL;
    slicer->constellation = constellation;
    fc_demapper_init(&slicer->demapper, constellation, PIECE);
    for (size_t i = 0; i < PIECE; i++)
        slicer->precisions[i] = 1;
    return slicer;
}

// Max-log odds favor the bits of the nearest point.
void fc_slicer_execute(fc_slicer* slicer,
                       const fc_complex* points,
                       fc_complex* nearest,
                       size_t count)
{
    for (size_t at = 0; at < count; at += PIECE) {
        const size_t piece = fc_min(PIECE, count - at);
        const fc_observation received = { points + at, slicer->precisions, NULL, piece };
        fc_simd(fc_demap)(&slicer->demapper, FC_MAX_LOG, received, slicer->odds);
        fc_simd(fc_decide)(&slicer->demapper, slicer->odds, slicer->labels, piece);
        for (size_t i = 0; i < piece; i++)
            nearest[at + i] = slicer->constellation->points[slicer->labels[i]];
    }
}

void fc_decision_precisions(const fc_complex* points,
                            const fc_complex* decisions,
                            float* precisions,
                            size_t carriers,
                            size_t symbols)
{
    float* sums = memset(precisions, 0, carriers * sizeof *precisions);
    for (size_t at = 0; at < carriers * symbols; at += carriers)
        for (size_t i = 0; i < carriers; i++)
            sums[i] += fc_norm(points[at + i] - decisions[at + i]);
    for (size_t i = 0; i < carriers; i++)
        precisions[i] = isfinite(sums[i]) ? fc_precision(sums[i] / (float)symbols) : 0;
    for (size_t at = carriers; at < carriers * symbols; at += carriers)
        memcpy(precisions + at, precisions, carriers * sizeof *precisions);
}
