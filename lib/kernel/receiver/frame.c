// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame.h"

fc_frame* fc_frames_create(fc_pool* pool, const fbmcclip_link* link, size_t llr_count, size_t count)
{
    fc_frame* frames = FC_NEW(pool, fc_frame, count);
    for (fc_frame* frame = frames; frames && frame < frames + count; frame++) {
        frame->observed = FC_NEW(pool, fc_complex, link->frame_points);
        frame->noise = FC_NEW(pool, float, link->frame_points);
        frame->leakage = FC_NEW(pool, float, link->frame_points);
        frame->guess = FC_NEW(pool, fc_complex, link->frame_points);
        frame->uncertainty = FC_NEW(pool, float, link->frame_points);
        frame->priors = FC_NEW(pool, float, llr_count);
        frame->labels = FC_NEW(pool, uint8_t, link->frame_points);
        if (!frame->labels || !frame->observed || !frame->noise || !frame->leakage ||
            !frame->guess || !frame->uncertainty || !frame->priors)
            return NULL;
    }
    return frames;
}
