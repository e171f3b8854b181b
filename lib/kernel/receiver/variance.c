// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/variance.h"

#include "coding/encoder.h"
#include "equalizer/equalizer.h"
#include "mapping/decision_variance.h"
#include "waveform/waveform.h"

static const char* const VARIANCES[] = { "exact", "noise-only", "ddm", "rddm" };
FC_DEFINE_CHOICES(fc_variance_name, VARIANCES, VARIANCES[index])

fbmcclip_status fc_variance_check(const fbmcclip_link* link, const char* name)
{
    const fc_variance variance = (fc_variance)fc_choice_index(fc_variance_name, name);
    if (variance >= FC_VARIANCE_DDM && link->waveform->is_single_carrier)
        return fc_invalid("variance must be exact or noise-only, not %s: the waveform %s has no "
                          "carriers to tell apart",
                          name,
                          link->waveform->name);
    if (variance == FC_VARIANCE_RDDM && !link->code->has_redundancy)
        return fc_invalid("variance must be exact, noise-only or ddm, not rddm: the code %s "
                          "corrects no decision",
                          link->code->name);
    return fc_ok();
}

void fc_ignore_leakage(const fbmcclip_link* link, fc_frame* frame)
{
    for (size_t i = 0; i < link->frame_points; i++)
        frame->leakage[i] = frame->leakage[i] < FC_ERASED_LEAKAGE ? 0 : FC_ERASED_LEAKAGE;
}

struct fc_variance_estimator {
    const fbmcclip_link* link;
    const fc_demapper* demapper;
    fc_slicer* slicer;
    fc_complex* decisions;

    // For RDDM; else NULL.
    fc_decoder* decoder;
    fc_encoder* encoder;
    uint8_t* bits;
    uint8_t* coded;
};

fc_variance_estimator* fc_variance_estimator_create(fc_pool* pool,
                                                    const fbmcclip_link* link,
                                                    const fc_demapper* demapper,
                                                    fc_variance variance,
                                                    fc_decoding* decoding)
{
    fc_variance_estimator self = {
        .link = link,
        .demapper = demapper,
        .slicer = fc_slicer_create(pool, link),
        .decisions = FC_NEW(pool, fc_complex, link->frame_points),
    };
    if (variance == FC_VARIANCE_RDDM) {
        fc_decoding once = *decoding;
        once.iterations = 1;
        decoding->iterations = fc_max(decoding->iterations - 1, 1);
        self.decoder = fc_decoder_create(pool, link, demapper, once);
        self.encoder = fc_encoder_create(pool, link);
        self.bits = FC_NEW(pool, uint8_t, link->info_bits);
        self.coded = FC_NEW(pool, uint8_t, link->coded_bits);
        if (!self.decoder || !self.encoder || !self.bits || !self.coded)
            return NULL;
    }
    return self.slicer && self.decisions ? FC_KEEP(pool, self) : NULL;
}

/// An erased carrier's output of 0 would seem to lie near the innermost points.
static void weigh(const fc_variance_estimator* self,
                  const fc_frame* frame,
                  const fc_complex* points,
                  float* precisions)
{
    fc_decision_precisions(self->link, points, self->decisions, precisions);
    for (size_t i = 0; i < self->link->frame_points; i++)
        precisions[i] = frame->leakage[i] < FC_ERASED_LEAKAGE ? precisions[i] : 0;
}

const fc_complex* fc_variance_estimate(fc_variance_estimator* estimator,
                                       const fc_frame* frame,
                                       fc_demapping demapping,
                                       const fc_complex* points,
                                       float* precisions)
{
    const fbmcclip_link* link = estimator->link;
    fc_slicer_execute(estimator->slicer, points, estimator->decisions);
    weigh(estimator, frame, points, precisions);
    if (estimator->decoder) {
        const fc_observation seen = { points, precisions, NULL, link->frame_points };
        fc_simd(fc_demap)(
            estimator->demapper, demapping, seen, fc_decoder_odds(estimator->decoder));
        fc_decoder_run(estimator->decoder, NULL, estimator->bits);
        fc_encoder_execute(estimator->encoder, estimator->bits, estimator->coded);
        fc_map(&link->constellation, estimator->coded, estimator->decisions, link->frame_points);
        weigh(estimator, frame, points, precisions);
    }
    return estimator->decisions;
}
