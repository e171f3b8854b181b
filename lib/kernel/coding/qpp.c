// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/qpp.h"

/// The polynomials of 3GPP TS 36.212, table 5.1.3-3. Adding half the size to both coefficients
/// gives the same permutation, and of those two pairs this has the one with the lesser second.
static const uint16_t LTE[][2] = {
    { 3, 10 },    { 7, 12 },    { 47, 14 },   { 7, 16 },    { 7, 18 },    { 11, 20 },
    { 5, 22 },    { 11, 24 },   { 7, 26 },    { 97, 28 },   { 43, 30 },   { 15, 32 },
    { 9, 34 },    { 89, 36 },   { 9, 38 },    { 101, 40 },  { 17, 0 },    { 21, 44 },
    { 57, 46 },   { 23, 48 },   { 13, 50 },   { 27, 52 },   { 11, 36 },   { 27, 56 },
    { 85, 58 },   { 29, 60 },   { 33, 62 },   { 15, 32 },   { 149, 66 },  { 33, 68 },
    { 243, 70 },  { 19, 36 },   { 19, 74 },   { 37, 76 },   { 19, 78 },   { 21, 120 },
    { 21, 82 },   { 115, 84 },  { 193, 86 },  { 21, 44 },   { 133, 90 },  { 81, 46 },
    { 45, 94 },   { 23, 48 },   { 243, 98 },  { 151, 40 },  { 155, 102 }, { 25, 52 },
    { 51, 106 },  { 47, 72 },   { 91, 110 },  { 29, 168 },  { 29, 114 },  { 247, 58 },
    { 29, 118 },  { 89, 180 },  { 91, 122 },  { 157, 62 },  { 55, 84 },   { 31, 64 },
    { 17, 66 },   { 35, 68 },   { 507, 140 }, { 65, 96 },   { 19, 74 },   { 37, 76 },
    { 41, 234 },  { 39, 80 },   { 185, 82 },  { 43, 252 },  { 21, 86 },   { 155, 44 },
    { 79, 120 },  { 139, 92 },  { 23, 94 },   { 217, 48 },  { 25, 98 },   { 17, 80 },
    { 127, 102 }, { 25, 52 },   { 239, 106 }, { 17, 48 },   { 137, 110 }, { 215, 112 },
    { 29, 114 },  { 15, 58 },   { 147, 118 }, { 29, 60 },   { 59, 122 },  { 65, 124 },
    { 55, 84 },   { 31, 64 },   { 17, 66 },   { 171, 204 }, { 67, 140 },  { 35, 72 },
    { 19, 74 },   { 39, 76 },   { 19, 78 },   { 199, 240 }, { 21, 82 },   { 211, 252 },
    { 21, 86 },   { 43, 88 },   { 149, 60 },  { 45, 92 },   { 801, 94 },  { 71, 48 },
    { 13, 28 },   { 17, 80 },   { 25, 102 },  { 183, 104 }, { 903, 106 }, { 127, 96 },
    { 27, 110 },  { 29, 112 },  { 29, 114 },  { 57, 116 },  { 45, 354 },  { 31, 120 },
    { 59, 610 },  { 185, 124 }, { 113, 420 }, { 31, 64 },   { 17, 66 },   { 171, 136 },
    { 209, 420 }, { 253, 216 }, { 367, 444 }, { 265, 456 }, { 181, 468 }, { 39, 80 },
    { 27, 164 },  { 127, 504 }, { 143, 172 }, { 43, 88 },   { 29, 300 },  { 45, 92 },
    { 157, 188 }, { 47, 96 },   { 13, 28 },   { 111, 240 }, { 443, 204 }, { 51, 104 },
    { 51, 212 },  { 451, 192 }, { 257, 220 }, { 57, 336 },  { 313, 228 }, { 271, 232 },
    { 179, 236 }, { 331, 120 }, { 363, 244 }, { 375, 248 }, { 127, 168 }, { 31, 64 },
    { 33, 130 },  { 43, 264 },  { 33, 134 },  { 477, 408 }, { 35, 138 },  { 233, 280 },
    { 357, 142 }, { 337, 480 }, { 37, 146 },  { 71, 444 },  { 71, 120 },  { 37, 152 },
    { 39, 462 },  { 127, 234 }, { 39, 158 },  { 39, 80 },   { 31, 96 },   { 113, 902 },
    { 41, 166 },  { 251, 336 }, { 43, 170 },  { 21, 86 },   { 43, 174 },  { 45, 176 },
    { 45, 178 },  { 161, 120 }, { 89, 182 },  { 323, 184 }, { 47, 186 },  { 23, 94 },
    { 47, 190 },  { 263, 480 },
};

enum { LTE_SHORTEST = 40, LONG_STEP = 64, MOST_LINEAR = 1023 };

/// Beyond LTE, the quadratic term is a 32nd of the size, so the slope repeats after 16 steps.
enum { PERIOD = 16 };

static size_t step_after(size_t size)
{
    return size < 512 ? 8 : size < 1024 ? 16 : size < 2048 ? 32 : LONG_STEP;
}

static size_t common_divisor(size_t a, size_t b)
{
    while (b != 0) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/// The least sum of two bits' distances around the block, before and after interleaving. Steps d
/// apart read bits that are at(d) apart, plus any multiple of d * size / PERIOD. Where both
/// distances are multiples of 7, the two bits alone make a codeword, so their sum counts as a
/// third.
static size_t spread_of(fc_qpp qpp)
{
    size_t thirds = qpp.size;
    for (size_t before = 1; before < thirds; before++) {
        const size_t grid = qpp.size / PERIOD * common_divisor(before, PERIOD);
        const size_t rest = fc_qpp_at(qpp, before) % fc_divisor(grid),
                     after = fc_min(rest, grid - rest);
        thirds = fc_min(thirds, (before + after) * (before % 7 == 0 && after % 7 == 0 ? 1 : 3));
    }
    return thirds;
}

static fc_qpp widest_spread(size_t size)
{
    fc_qpp best = { size, 1, size / PERIOD / 2 };
    size_t widest = 0;
    for (fc_qpp qpp = best; qpp.linear <= MOST_LINEAR; qpp.linear += 2) {
        const size_t spread = common_divisor(size, qpp.linear) == 1 ? spread_of(qpp) : 0;
        if (spread > widest) {
            widest = spread;
            best = qpp;
        }
    }
    return best;
}

fc_qpp fc_qpp_holding(size_t bits)
{
    for (size_t i = 0, size = LTE_SHORTEST; i < FC_COUNT(LTE); i++, size += step_after(size))
        if (size >= bits)
            return (fc_qpp){ size, LTE[i][0], LTE[i][1] };
    return widest_spread(fc_round_up(bits, LONG_STEP));
}
