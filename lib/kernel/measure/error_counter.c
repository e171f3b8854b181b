// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/error_counter.h"

bool fc_error_counter_add(fc_error_counter* counter,
                          const uint8_t* sent,
                          const uint8_t* received,
                          size_t count)
{
    uint32_t errors = 0;
    for (size_t i = 0; i < count; i++)
        errors += (sent[i] ^ received[i]) & 1U;
    counter->counts.bits += count;
    counter->counts.bit_errors += errors;
    counter->errors += errors;
    counter->position += count;
    if (counter->position < counter->frame_bits)
        return false;
    counter->counts.frames++;
    counter->counts.frame_errors += counter->errors > 0;
    counter->counts.squared_errors += (uint64_t)counter->errors * counter->errors;
    counter->last_frame = counter->errors;
    counter->position = counter->errors = 0;
    return true;
}
