// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/fft_time.h"

#include "dsp/fft.h"
#include "dsp/random.h"

#include <math.h>
#include <time.h>

enum { RUNS = 15, POINTS = 5000000 };

double fc_cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

fbmcclip_status fc_fft_time(size_t size, double* seconds)
{
    FC_SCRATCH_POOL(pool);
    const fc_fft* fft = fc_fft_create_reference(pool, size);
    uint64_t state = 0;
    for (size_t i = 0; fft && i < size; i++)
        fft->in[i] = (fc_complex)cexp(I * 2 * FC_PI * fc_random_uniform(&state));
    const size_t transforms = fc_divide_up(POINTS, size);
    *seconds = INFINITY;
    for (int run = 0; fft && run < RUNS; run++) {
        const double start = fc_cpu_seconds();
        for (size_t i = 0; i < transforms; i++)
            fc_fft_execute(fft);
        *seconds = fmin(*seconds, (fc_cpu_seconds() - start) / (double)transforms);
    }
    return fft ? fc_ok() : fc_no_memory();
}
