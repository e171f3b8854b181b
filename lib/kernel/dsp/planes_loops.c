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
    case 8:                                                          \
        FOR_COUNT(8, copy) break;                                    \
    default:                                                         \
        for (size_t bit = 0; bit < shape.count; bit++)               \
            for (size_t point = 0; point < shape.points; point++) {  \
                const size_t in_stream = point * shape.count + bit;  \
                const size_t in_planes = bit * shape.stride + point; \
                copy;                                                \
            }                                                        \
    }

// Labels of 6 or 10 bits move as pairs of floats, in `groups` of two planes. A vector holds PAIRS
// of them, and as many vectors as groups hold PAIRS points. The stream's pair n is of the point
// n / groups and the group n % groups. So each group gets a vector in which a point's pair has the
// lanes that it has in the stream, and blends do the rest. For that, no two may want the same
// lanes, which takes an odd number of groups.
enum { PAIRS = FC_WIDTH / 2, MOST_GROUPS = 5 };

/// The group of a lane in the stream's vector `piece`.
#define GROUP_OF(i) (int32_t)((piece * PAIRS + (i) / 2) % groups)

/// The point whose pair of this group has the lane. An odd number is its own inverse modulo 8.
#define POINT_OF(i) (((i) / 2 + PAIRS * MOST_GROUPS - group) * groups % PAIRS)

/// Both return how many points they have done.
FC_INLINE size_t join_vectors(size_t groups, fc_planes shape, const float* planes, float* stream)
{
    size_t at = 0;
    for (; at + FC_WIDTH <= shape.points; at += FC_WIDTH) {
        FC_UNROLL
        for (size_t half = 0; half < 2; half++) {
            fc_vec placed[MOST_GROUPS];
            FC_UNROLL
            for (size_t group = 0; group < groups; group++) {
#define SOURCE_OF(i) (int32_t)(POINT_OF(i) * 2 + (i) % 2)
                const float* first = planes + 2 * group * shape.stride + at;
                const fc_vec a = fc_load(first), b = fc_load(first + shape.stride);
                placed[group] = fc_pick_lanes(half ? fc_zip_high(a, b) : fc_zip_low(a, b),
                                              (fc_ivec){ FC_LANES(SOURCE_OF) });
            }
            FC_UNROLL
            for (size_t piece = 0; piece < groups; piece++) {
                const fc_ivec owners = { FC_LANES(GROUP_OF) };
                fc_vec joined = placed[0];
                FC_UNROLL
                for (size_t group = 1; group < groups; group++)
                    joined = fc_select(owners == (int32_t)group, placed[group], joined);
                fc_store(stream + (2 * at + half * FC_WIDTH) * groups + piece * FC_WIDTH, joined);
            }
        }
    }
    return at;
}

FC_INLINE size_t split_vectors(size_t groups, fc_planes shape, const float* stream, float* planes)
{
    size_t at = 0;
    for (; at + FC_WIDTH <= shape.points; at += FC_WIDTH) {
        FC_UNROLL
        for (size_t group = 0; group < groups; group++) {
            fc_vec halves[2];
            FC_UNROLL
            for (size_t half = 0; half < 2; half++) {
                const float* first = stream + (2 * at + half * FC_WIDTH) * groups;
                fc_vec placed = fc_load(first);
                FC_UNROLL
                for (size_t piece = 1; piece < groups; piece++)
                    placed = fc_select((fc_ivec){ FC_LANES(GROUP_OF) } == (int32_t)group,
                                       fc_load(first + piece * FC_WIDTH),
                                       placed);
#define LANE_OF(i) (int32_t)(((i) / 2 * groups + group) % PAIRS * 2 + (i) % 2)
                halves[half] = fc_pick_lanes(placed, (fc_ivec){ FC_LANES(LANE_OF) });
            }
            float* first = planes + 2 * group * shape.stride + at;
            fc_store(first, fc_evens(halves[0], halves[1]));
            fc_store(first + shape.stride, fc_odds(halves[0], halves[1]));
        }
    }
    return at;
}

/// Of 8 planes. Each round sorts the floats by one more bit of their plane.
FC_INLINE size_t split_by_halves(fc_planes shape, const float* stream, float* planes)
{
    enum { COUNT = 8 };
    size_t at = 0;
    for (; at + FC_WIDTH <= shape.points; at += FC_WIDTH) {
        fc_vec lines[COUNT], sorted[COUNT];
        FC_UNROLL
        for (size_t i = 0; i < COUNT; i++)
            lines[i] = fc_load(stream + at * COUNT + i * FC_WIDTH);
        FC_UNROLL
        for (size_t left = COUNT; left > 1; left /= 2) {
            FC_UNROLL
            for (size_t i = 0; i < COUNT / 2; i++) {
                sorted[i] = fc_evens(lines[2 * i], lines[2 * i + 1]);
                sorted[COUNT / 2 + i] = fc_odds(lines[2 * i], lines[2 * i + 1]);
            }
            FC_UNROLL
            for (size_t i = 0; i < COUNT; i++)
                lines[i] = sorted[i];
        }
        FC_UNROLL
        for (size_t i = 0; i < COUNT; i++)
            fc_store(planes + i * shape.stride + at, lines[i]);
    }
    return at;
}

void fc_this_path(fc_split_into_planes)(fc_planes shape,
                                        const float* restrict stream,
                                        float* restrict planes)
{
    const size_t done = shape.count == 6    ? split_vectors(3, shape, stream, planes)
                        : shape.count == 8  ? split_by_halves(shape, stream, planes)
                        : shape.count == 10 ? split_vectors(5, shape, stream, planes)
                                            : 0;
    shape.points -= done;
    planes += done;
    stream += done * shape.count;
    FOR_BITS(planes[in_planes] = stream[in_stream]);
}

void fc_this_path(fc_join_planes)(fc_planes shape,
                                  const float* restrict planes,
                                  float* restrict stream)
{
    const size_t done = shape.count == 6    ? join_vectors(3, shape, planes, stream)
                        : shape.count == 10 ? join_vectors(5, shape, planes, stream)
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
