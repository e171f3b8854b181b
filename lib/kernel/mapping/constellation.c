// SPDX-License-Identifier: GPL-3.0-or-later
#include "mapping/constellation.h"

#include "base/settings.h"
#include "simd/arrays.h"

#include <math.h>
#include <string.h>

/// The mean of points that were typed with three digits stays below this.
static const float LEAST_MEAN_POWER = 1e-6F;

/// The first half of a label picks the real level and the second the imaginary one.
static void square_qam(fc_constellation* constellation)
{
    const size_t side = (size_t)1 << (constellation->bits / 2);
    for (size_t x = 0; x < side; x++)
        for (size_t y = 0; y < side; y++)
            constellation->points[fc_gray_code(x) * side + fc_gray_code(y)] =
                (float)(2 * x + 1) - (float)side + I * ((float)(2 * y + 1) - (float)side);
}

static void psk(fc_constellation* constellation)
{
    const size_t count = (size_t)1 << constellation->bits;
    for (size_t i = 0; i < count; i++)
        constellation->points[fc_gray_code(i)] =
            (fc_complex)cexp(I * 2 * FC_PI * (double)i / (double)count);
}

static void bpsk(fc_constellation* constellation)
{
    constellation->points[0] = -1;
    constellation->points[1] = 1;
}

static const struct {
    const char* name;
    size_t bits;
    void (*place)(fc_constellation*);
} SHAPES[] = {
    { "bpsk", 1, bpsk },           { "qpsk", 2, square_qam },  { "8psk", 3, psk },
    { "16qam", 4, square_qam },    { "64qam", 6, square_qam }, { "256qam", 8, square_qam },
    { "1024qam", 10, square_qam },
};

/// Labels of 16-QAM by rows from the top, left to right. Gray labels follow from the shape.
static const struct {
    const char* name;
    uint8_t labels[4][4];
} LABELINGS[] = {
    { .name = "gray" },
    { "mix", { { 0, 3, 1, 2 }, { 12, 15, 13, 14 }, { 4, 7, 5, 6 }, { 8, 11, 9, 10 } } },
    { "msp", { { 8, 11, 12, 15 }, { 1, 2, 5, 6 }, { 4, 7, 0, 3 }, { 13, 14, 9, 10 } } },
};

FC_DEFINE_CHOICES(fc_constellation_name, SHAPES, SHAPES[index].name)
FC_DEFINE_CHOICES(fc_labeling_name, LABELINGS, LABELINGS[index].name)

static double mean_power(const fc_complex* points, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; i++)
        energy += pow(cabs(points[i]), 2);
    return energy / (double)count;
}

static fbmcclip_status check_points(const fc_complex* points, size_t count)
{
    if (!points || count < 2 || count > FC_MAX_POINTS || (count & (count - 1)) != 0)
        return fc_invalid("constellation must have 2, 4, 8, ... or %d points, not %zu",
                          FC_MAX_POINTS,
                          points ? count : 0);
    if (!isfinite(mean_power(points, count)))
        return fc_invalid("constellation must have finite points, not NaN or infinity");
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            if (points[i] == points[j])
                return fc_invalid(
                    "constellation must have distinct points, but %zu and %zu are equal", j, i);
    return fc_ok();
}

fbmcclip_status fc_constellation_check(fbmcclip_constellation setting, const char* labeling)
{
    const bool is_16qam = setting.name && strcmp(setting.name, "16qam") == 0;
    if (!is_16qam && strcmp(labeling, "gray") != 0)
        return fc_invalid("labeling must be gray unless constellation is 16qam, not %s", labeling);
    return setting.name ? fc_ok() : check_points(setting.points, setting.count);
}

static void place_by_name(fc_constellation* constellation, const char* name, const char* labeling)
{
    const size_t shape = fc_choice_index(fc_constellation_name, name);
    constellation->bits = SHAPES[shape].bits;
    SHAPES[shape].place(constellation);

    const size_t table = fc_choice_index(fc_labeling_name, labeling);
    constellation->wants_priors = table > 0;
    for (int row = 0; table > 0 && row < 4; row++)
        for (int column = 0; column < 4; column++)
            constellation->points[LABELINGS[table].labels[row][column]] =
                (float)(2 * column - 3) + I * (float)(3 - 2 * row);
}

void fc_constellation_init(fc_constellation* constellation,
                           fbmcclip_constellation setting,
                           const char* labeling)
{
    *constellation = (fc_constellation){ 0 };
    if (setting.name) {
        place_by_name(constellation, setting.name, labeling);
    } else {
        constellation->bits = (size_t)__builtin_ctzll(setting.count);
        memcpy(constellation->points, setting.points, setting.count * sizeof(fc_complex));
    }
    const size_t count = (size_t)1 << constellation->bits;
    const double rms = sqrt(mean_power(constellation->points, count));
    for (size_t i = 0; i < count; i++)
        constellation->points[i] = (fc_complex)(constellation->points[i] / rms);
    const fc_complex mean = fc_simd(fc_complex_total)(constellation->points, count) / (float)count;
    constellation->mean = fc_norm(mean) > LEAST_MEAN_POWER ? mean : 0;
}

void fc_map(const fc_constellation* constellation,
            const uint8_t* bits,
            fc_complex* points,
            size_t count)
{
    // One product gathers the lowest bits of eight bytes in its top byte, the first one highest.
    const size_t size = constellation->bits, left_over = fc_divide_up(sizeof(uint64_t), size);
    const bool is_little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    const uint64_t gather = is_little_endian ? 0x8040201008040201U : 0x0102040810204080U;
    size_t i = 0;
    for (; size <= sizeof(uint64_t) && i + left_over <= count; i++, bits += size) {
        uint64_t bytes = 0;
        memcpy(&bytes, bits, sizeof bytes);
        points[i] = constellation->points[(bytes & 0x0101010101010101U) * gather >> (64 - size)];
    }
    for (; i < count; i++) {
        size_t label = 0;
        for (size_t bit = 0; bit < size; bit++)
            label = label << 1 | (*bits++ & 1U);
        points[i] = constellation->points[label];
    }
}

fc_grid fc_grid_of(const fc_constellation* constellation)
{
    const size_t size = (size_t)1 << constellation->bits;
    const fc_grid grid = { sqrtf(1.5F / (float)(size - 1)), sqrtf((float)size) };
    for (size_t i = 0; i < 2 * size; i++) {
        const float level = fabsf(((const float*)constellation->points)[i]) / grid.half_distance;
        if (constellation->bits % 2 != 0 || level > grid.side || fabsf(fmodf(level, 2) - 1) > 1e-3F)
            return (fc_grid){ 0 };
    }
    return grid;
}
