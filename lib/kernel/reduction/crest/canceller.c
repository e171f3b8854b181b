// SPDX-License-Identifier: GPL-3.0-or-later
#include "reduction/crest/canceller.h"

#include <math.h>
#include <string.h>

enum { STAGES = 6 };

static const float CEILING = 1.0593F; // 0.5 dB. What the stages leave above it is clipped.

typedef struct {
    float level;
    size_t stages; ///< That are to search it. One more follows each that puts a pulse into it.
    const fc_peak_list* known; ///< Spares the first stage its search.
} segment_state;

struct fc_canceller {
    const fc_crest_pulse* pulse;
    fc_peak_search search;
    fc_peak_list peaks;
    size_t lag;      ///< Segments from one stage to the next: as far as a pulse reaches.
    size_t delay;    ///< Segments.
    size_t capacity; ///< Segments. Those in work move to the front when the end is reached.
    size_t next;     ///< Where the next one goes.
    fc_complex* samples;
    segment_state* states;
};

fc_canceller*
fc_canceller_create(fc_pool* pool, const fc_crest_plan* plan, const fc_crest_pulse* pulse)
{
    if (!pulse)
        return NULL;
    fc_canceller self = { .pulse = pulse };
    self.lag = fc_divide_up(pulse->reach, plan->segment);
    self.delay = (STAGES + 1) * self.lag;
    self.capacity = 4 * self.delay;
    self.search = fc_peak_search_create(pool, plan->segment, plan->peak_spacing);
    self.samples = FC_NEW(pool, fc_complex, self.capacity * plan->segment + FC_PULSE_PADDING);
    self.states = FC_NEW(pool, segment_state, self.capacity);
    return FC_KEEP(pool, self);
}

size_t fc_canceller_delay(const fc_canceller* canceller) { return canceller->delay; }

void fc_canceller_reset(fc_canceller* canceller)
{
    memset(canceller->samples, 0, canceller->delay * canceller->search.count * sizeof(fc_complex));
    for (canceller->next = 0; canceller->next < canceller->delay; canceller->next++)
        canceller->states[canceller->next] = (segment_state){ INFINITY, 0 };
}

static void run_stage(fc_canceller* self, size_t stage, size_t index)
{
    segment_state* state = self->states + index;
    if (stage >= state->stages || isinf(state->level))
        return;
    const ptrdiff_t size = (ptrdiff_t)self->search.count, lag = (ptrdiff_t)self->lag;
    fc_complex* samples = self->samples + index * self->search.count;
    const float least = fc_least_to_cut(state->level);
    const fc_peak_list* peaks = stage == 0 ? state->known : NULL;
    if (!peaks || peaks->least > least) {
        fc_simd(fc_find_peaks)(&self->search, samples, least, &self->peaks);
        peaks = &self->peaks;
    }
    if (peaks->count == 0)
        return;
    const fc_span changed = fc_simd(fc_cancel_peaks)(self->pulse, peaks, state->level, samples);
    for (ptrdiff_t near = -lag; near <= lag; near++) {
        const bool is_changed = (changed.start < (near + 1) * size) & (changed.end > near * size);
        state[near].stages = fc_max(state[near].stages, is_changed * (stage + 2));
    }
}

const fc_complex* fc_canceller_push(fc_canceller* canceller,
                                    const fc_complex* segment,
                                    float level,
                                    const fc_peak_list* peaks)
{
    const size_t size = canceller->search.count, bytes = size * sizeof(fc_complex);
    if (canceller->next == canceller->capacity) {
        const size_t first = canceller->next - canceller->delay;
        memcpy(canceller->samples, canceller->samples + first * size, canceller->delay * bytes);
        memcpy(
            canceller->states, canceller->states + first, canceller->delay * sizeof(segment_state));
        canceller->next = canceller->delay;
    }
    const size_t newest = canceller->next++, finished = newest - canceller->delay;
    if (segment)
        memcpy(canceller->samples + newest * size, segment, bytes);
    else
        memset(canceller->samples + newest * size, 0, bytes);
    canceller->states[newest] = (segment_state){ level, 1, peaks };

    for (size_t stage = 0; stage < STAGES; stage++)
        run_stage(canceller, stage, newest - (stage + 1) * canceller->lag);
    fc_complex* out = canceller->samples + finished * size;
    fc_simd(fc_limit_magnitudes)(out, size, CEILING * canceller->states[finished].level);
    return out;
}
