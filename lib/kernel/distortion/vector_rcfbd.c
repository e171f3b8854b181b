// SPDX-License-Identifier: GPL-3.0-or-later
#include "distortion/vector_rcfbd.h"

#include "distortion/rcfbd.h"

#include <math.h>
#include <string.h>

struct fc_vector_rcfbd {
    const fbmcclip_link* link;
    fc_rcfbd* rcfbd; ///< On all bins, in ascending order.
    size_t size;
    size_t rotation; ///< Where the lowest bin lies in a vector.
    float scale;
    float half_distance;
    fc_complex* points;
    float* is_data;
    float* movable;
};

static float scale_of(fbmcclip_constellation setting)
{
    double energy = 0;
    for (size_t i = 0; !setting.name && i < setting.count; i++)
        energy += fc_norm(setting.points[i]);
    return setting.name ? 1 : (float)sqrt(energy / (double)setting.count);
}

static fc_rcfbd* create_on_all_bins(fc_pool* pool, const fbmcclip_link* link)
{
    fbmcclip_link whole = *link;
    whole.config.carriers = (fbmcclip_carriers){ .count = link->config.fft_size };
    whole.carriers = (size_t)link->config.fft_size;
    const fbmcclip_link* copy = fc_link_copy(pool, &whole);
    return copy ? fc_rcfbd_create(pool, copy) : NULL;
}

fc_vector_rcfbd* fc_vector_rcfbd_create(fc_pool* pool, const fbmcclip_link* link, bool shifted)
{
    const size_t size = (size_t)link->config.fft_size;
    const fc_vector_rcfbd self = {
        .link = link,
        .rcfbd = create_on_all_bins(pool, link),
        .size = size,
        .rotation = shifted ? 0 : size / 2,
        .scale = scale_of(link->config.constellation),
        .half_distance = fc_half_distance(&link->constellation),
        .points = FC_NEW(pool, fc_complex, size),
        .is_data = FC_NEW(pool, float, size),
        .movable = FC_NEW(pool, float, size),
    };
    if (!self.rcfbd || !self.points || !self.is_data || !self.movable)
        return NULL;
    for (size_t i = 0; i < link->carriers; i++)
        self.is_data[link->bins[i] + (int64_t)size / 2] = 1;
    return FC_KEEP(pool, self);
}

double fc_vector_rcfbd_energy(const fc_vector_rcfbd* self)
{
    return (double)self->link->carriers * self->scale * self->scale;
}

void fc_vector_rcfbd_execute(
    fc_vector_rcfbd* self, const fc_complex* in, fc_levels levels, float energy, fc_complex* out)
{
    const size_t rest = self->size - self->rotation;
    memcpy(self->points, in + self->rotation, rest * sizeof *in);
    memcpy(self->points + rest, in, self->rotation * sizeof *in);
    const fc_grid grid = { self->half_distance * self->scale,
                           (float)(1 << self->link->constellation.bits / 2) };
    fc_simd(fc_find_on_grid)(grid, self->points, self->is_data, self->movable, self->size);

    const fc_rcfbd_input input = { self->points, self->movable, self->scale, energy };
    const fc_complex* moved = fc_rcfbd_execute(self->rcfbd, input, levels);
    memcpy(out + self->rotation, moved, rest * sizeof *out);
    memcpy(out, moved + rest, self->rotation * sizeof *out);
}
