// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/planes.h"
#include "simd/shuffles.h"

// With the count of planes known, the compiler turns these loops into shuffles.
#define FOR_COUNT(count, copy)                                   \
    for (size_t point = 0; point < shape.points; point++) {      \
        FC_UNROLL                                                \
        for (size_t bit = 0; bit < (count); bit++) {             \
            const size_t in_stream = point * (count) + bit;      \
            const size_t in_planes = bit * shape.stride + point; \
            copy;                                                \
        }                                                        \
    }

#define FOR_BITS(copy)                                               \
    switch (shape.count) {                                           \
    case 2:                                                          \
        FOR_COUNT(2, copy) break;                                    \
    case 4:                                                          \
        FOR_COUNT(4, copy) break;                                    \
    default:                                                         \
        for (size_t bit = 0; bit < shape.count; bit++)               \
            for (size_t point = 0; point < shape.points; point++) {  \
                const size_t in_stream = point * shape.count + bit;  \
                const size_t in_planes = bit * shape.stride + point; \
                copy;                                                \
            }                                                        \
    }

void fc_this_path(fc_split_into_planes)(fc_planes shape,
                                        const float* restrict stream,
                                        float* restrict planes)
{
    FOR_BITS(planes[in_planes] = stream[in_stream]);
}

/// Each vector of the stream picks its lanes from one vector of each plane. Returns how many points
/// it has done.
FC_INLINE size_t join_vectors(size_t count, fc_planes shape, const float* planes, float* stream)
{
    size_t at = 0;
    for (; at + FC_WIDTH <= shape.points; at += FC_WIDTH) {
        fc_vec lines[FC_MAX_WIDTH];
        FC_UNROLL
        for (size_t plane = 0; plane < count; plane++)
            lines[plane] = fc_load(planes + plane * shape.stride + at);
        FC_UNROLL
        for (size_t piece = 0; piece < count; piece++) {
#define POINT_OF(i) (int32_t)((piece * FC_WIDTH + (i)) / count)
#define PLANE_OF(i) (int32_t)((piece * FC_WIDTH + (i)) % count)
            const fc_ivec points = { FC_LANES(POINT_OF) }, owners = { FC_LANES(PLANE_OF) };
            fc_vec joined = fc_pick_lanes(lines[0], points);
            FC_UNROLL
            for (size_t plane = 1; plane < count; plane++)
                joined = fc_select(
                    owners == (int32_t)plane, fc_pick_lanes(lines[plane], points), joined);
            fc_store(stream + at * count + piece * FC_WIDTH, joined);
        }
    }
    return at;
}

void fc_this_path(fc_join_planes)(fc_planes shape,
                                  const float* restrict planes,
                                  float* restrict stream)
{
    const size_t done = shape.count == 6    ? join_vectors(6, shape, planes, stream)
                        : shape.count == 8  ? join_vectors(8, shape, planes, stream)
                        : shape.count == 10 ? join_vectors(10, shape, planes, stream)
                                            : 0;
    shape.points -= done;
    planes += done;
    stream += done * shape.count;
    FOR_BITS(stream[in_stream] = planes[in_planes]);
}

void fc_this_path(fc_join_bit_planes)(fc_planes shape,
                                      const uint8_t* restrict planes,
                                      uint8_t* restrict stream)
{
    FOR_BITS(stream[in_stream] = planes[in_planes]);
}
