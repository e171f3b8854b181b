// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/bussgang.h"

#include "dsp/correlation.h"

#include <math.h>

void fc_bussgang_add(fc_bussgang_sums* sums,
                     const fc_complex* out,
                     const fc_complex* in,
                     size_t count)
{
    sums->count += count;
    fc_simd(fc_correlate)(out, in, count, &sums->products);
    if (sums->has_mean) {
        sums->total_out += fc_simd(fc_complex_total)(out, count);
        sums->total_in += fc_simd(fc_complex_total)(in, count);
    }
}

fc_bussgang fc_bussgang_fit(const fc_bussgang_sums* sums)
{
    const fc_correlation products = sums->products;
    const double count = (double)fc_max(sums->count, 1);
    const double complex out = sums->total_out / count, in = sums->total_in / count;
    const double variance = products.energy_b / count - pow(cabs(in), 2);
    if (!(variance > 0))
        return (fc_bussgang){ 1, 0 };
    const double complex gain = (fc_cross_of(products) / count - out * conj(in)) / variance;
    const double rest =
        products.energy_a / count - pow(cabs(out), 2) - pow(cabs(gain), 2) * variance;
    return (fc_bussgang){ (fc_complex)gain, (float)fmax(rest, 0), (fc_complex)(out - gain * in) };
}
