// SPDX-License-Identifier: GPL-3.0-or-later
// Any samples at all, among bursts that are cut, scaled, shifted and run over each other.
#include "../shortcuts.h"
#include "bursts.h"

using namespace loopback;

namespace
{

void damage(samples& stream, modem& ends, dice& source)
{
    const size_t start = source.below(stream.size());
    const size_t count = source.size(1, stream.size() - start);
    fc_complex* const stretch = &stream[start];
    const fc_complex any{ source.any<float>(), source.any<float>() };
    const double turn = source.between(-FC_PI, FC_PI);
    switch (source.below(7)) {
    case 0:
        for (size_t i = 0; i < count && source.has_bytes(); i++)
            stretch[i] = { source.any<float>(), source.any<float>() };
        break;
    case 1:
        std::fill_n(stretch, count, any);
        break;
    case 2:
        std::for_each(stretch, stretch + count, [&](fc_complex& z) { z *= any.real(); });
        break;
    case 3:
        std::for_each(stream.begin(), stream.end(), [&](fc_complex& z) { z *= any.real(); });
        break;
    case 4:
        for (size_t i = start; i < stream.size(); i++)
            stream[i] *=
                fc_complex(std::polar(1.0, turn * turn * turn / 10 * static_cast<double>(i)));
        break;
    case 5:
        stream.erase(stream.begin() + start, stream.begin() + start + count - 1);
        break;
    default:
        const samples other = ends.burst(source);
        stream.resize(std::max(stream.size(), start + other.size()));
        for (size_t i = 0; i < other.size(); i++)
            stream[start + i] += static_cast<float>(turn) * other[i];
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    dice source(data, size);
    modem& ends = modem::chosen_by(source);
    samples stream = ends.burst(source);
    for (size_t steps = source.size(1, 8); steps > 0; steps--)
        damage(stream, ends, source);
    ends.hear(stream, source);
    return 0;
}
