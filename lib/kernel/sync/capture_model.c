// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/capture_model.h"

#include "dsp/correlation.h"
#include "linearization/regression.h"

#include <math.h>
#include <string.h>

enum {
    REACH = FC_CAPTURE_MODEL_REACH,
    TAPS = 2 * REACH + 1,
    ORDERS = 4,      ///< x |x|^k, for k from 1.
    CROSS_TERMS = 6, ///< Of third order, with the samples before and after.
    TERMS = TAPS + ORDERS + CROSS_TERMS + 1,
    TONE = TERMS - 1,
    PIECE = 256,
};

/// Of a term's energy: above the rounding of the sums, as a narrow band leaves the taps dependent.
static const double RIDGE = 1e-6;

struct fc_capture_model {
    fc_complex terms[TERMS][PIECE];
    double complex normal[TERMS][TERMS];
};

fc_capture_model* fc_capture_model_create(fc_pool* pool)
{
    return FC_NEW(pool, fc_capture_model, 1);
}

/// `scale` brings the largest amplitude to 1.
static void write_terms(fc_capture_model* self, const fc_complex* sent, float scale, size_t count)
{
    for (size_t tap = 0; tap < TAPS; tap++)
        memcpy(self->terms[tap], sent - REACH + tap, count * sizeof *sent);
    for (size_t i = 0; i < count; i++) {
        const fc_complex x = scale * sent[i];
        const float power = fc_norm(x), amplitude = sqrtf(power);
        size_t term = TAPS;
        for (fc_complex raised = x; term < TAPS + ORDERS; term++)
            self->terms[term][i] = raised *= amplitude;
        for (int side = -1; side <= 1; side += 2) {
            const fc_complex neighbor = scale * (sent + i)[side];
            self->terms[term++][i] = neighbor * fc_norm(neighbor);
            self->terms[term++][i] = neighbor * power;
            self->terms[term++][i] = x * x * conjf(neighbor);
        }
    }
}

static void write_tone(fc_capture_model* self, fc_phasor tone, size_t first, size_t count)
{
    fc_complex* out = self->terms[TONE];
    tone.gain *= (fc_complex)cexp(I * tone.step * (double)first);
    memset(out, 0, count * sizeof *out);
    fc_simd(fc_rotate)(out, -1, tone, out, count);
}

static void add_to_normal_equations(fc_capture_model* self,
                                    const fc_complex* wanted,
                                    size_t count,
                                    double complex* right_side)
{
    for (size_t row = 0; row < TERMS; row++) {
        const fc_complex* own = self->terms[row];
        right_side[row] += fc_cross_of(fc_correlation_of(wanted, own, count));
        for (size_t column = row; column < TERMS; column++) {
            self->normal[row][column] +=
                fc_cross_of(fc_correlation_of(self->terms[column], own, count));
            self->normal[column][row] = conj(self->normal[row][column]);
        }
    }
}

fc_complex fc_capture_model_fit(fc_capture_model* model,
                                fc_samples sent,
                                fc_phasor tone,
                                fc_complex* received,
                                fc_complex* modeled)
{
    const float scale = 1 / sqrtf(fc_simd(fc_peak_power)(sent.samples, sent.count) + 1e-12F);
    double complex weights[TERMS] = { 0 };
    memset(model->normal, 0, sizeof model->normal);
    for (size_t at = 0; at < sent.count; at += PIECE) {
        const size_t count = fc_min(PIECE, sent.count - at);
        write_terms(model, sent.samples + at, scale, count);
        write_tone(model, tone, at, count);
        add_to_normal_equations(model, received + at, count, weights);
    }

    for (size_t row = 0; row < TERMS; row++)
        model->normal[row][row] = creal(model->normal[row][row]) * (1 + RIDGE) + 1e-30;
    fc_solve(model->normal[0], weights, TERMS); // The ridge keeps it from being singular.

    const fc_complex dc = (fc_complex)weights[TONE];
    memset(modeled, 0, sent.count * sizeof *modeled);
    for (size_t at = 0; at < sent.count; at += PIECE) {
        const size_t count = fc_min(PIECE, sent.count - at);
        write_terms(model, sent.samples + at, scale, count);
        write_tone(model, tone, at, count);
        for (size_t k = 0; k < TONE; k++)
            fc_simd(fc_add_scaled)(model->terms[k], (fc_complex)weights[k], modeled + at, count);
        fc_simd(fc_add_scaled)(model->terms[TONE], -dc, received + at, count);
    }
    return dc;
}
